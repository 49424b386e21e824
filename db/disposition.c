#include "db/disposition.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "db/entry.h"

const char *const disposal_names[] = {"none", "nonconforming", "withdrawn", NULL};

static int compare_to_unit(const void *run, const void *unit)
{
    return lot_compare_units(run, ((const struct lot_unit *)unit)->earliest);
}

static struct lot_unit *find_unjudged(const struct lot *lot, const char *device, const char *serial)
{
    struct pool pool = {0};
    struct lot_unit *found = NULL;
    for (int is_cased = 0; is_cased <= 1 && !found && lot->unjudged_units > 0; is_cased++) {
        const struct lot_run wanted = {.unit_key = (is_cased ? serial_form : serial_key)(&pool, serial),
                                       .device = device};
        struct lot_unit *unit =
            bsearch(&wanted, lot->unjudged, lot->unjudged_units, sizeof *unit, compare_to_unit);
        if (unit && unit->earliest->is_cased == is_cased)
            found = unit;
    }
    pool_free(&pool);
    return found;
}

static bool insert_disposition(struct database *database, const struct lot *lot, const char *serial,
                               const struct disposition *disposition, struct error *error)
{
    const struct lot_run *run = NULL;
    for (size_t i = 0; i < lot->device_count; i++) {
        const struct lot_unit *unit = find_unjudged(lot, lot->devices[i], serial);
        if (unit && run)
            return FAIL(error,
                        "the lot has both a %s and a %s with the serial \"%s\"; choose one with --device",
                        run->device, lot->devices[i], serial);
        run = unit ? unit->earliest : run;
    }
    if (!run)
        return FAIL(error,
                    "\"%s\" is not one of the lot's units without a PASS or FAIL, so nothing is logged; "
                    "`pixgauge report --lot` lists them",
                    serial);
    const struct timestamp now = clock_utc_now();
    const char *const values[] = {now.text,          lot->filter.lot,
                                  run->device,       lot->is_simulated ? "1" : "0",
                                  run->serial,       disposal_names[disposition->outcome],
                                  disposition->name, disposition->reason};
    return entry_add(database, ENTRY_DISPOSITION, lot->filter.lot, values, COUNT_OF(values), error);
}

bool dispositions_store(struct database *database, const struct lot *lot, const char *const *serials,
                        size_t count, struct disposition disposition, struct error *error)
{
    bool ok = database_begin(database, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = insert_disposition(database, lot, serials[i], &disposition, error);
    return database_end(database, ok, error);
}

bool dispositions_load(struct database *database, struct lot *lot, struct error *error)
{
    if (lot->unjudged_units == 0)
        return true;
    struct query query =
        query_start(database, "SELECT device, serial, outcome, name, reason FROM disposition WHERE "
                              "(?1 IS NULL OR lot = ?1) AND simulated = ?2 ORDER BY " LOG_ORDER_SQL);
    query_bind_text(&query, lot->filter.lot);
    query_bind_whole(&query, lot->is_simulated);
    while (query_next(&query)) {
        const char *device = query_text(&query);
        struct lot_unit *unit = find_unjudged(lot, device, query_text(&query));
        if (!unit)
            continue;
        struct disposition *disposition = pool_zeroed(&lot->pool, 1, sizeof *disposition);
        disposition->outcome = (enum disposal)query_word(&query, disposal_names);
        disposition->name = pool_text(&lot->pool, query_text(&query));
        disposition->reason = pool_text(&lot->pool, query_text(&query));
        unit->disposition = disposition;
    }
    return query_finish(&query, error);
}
