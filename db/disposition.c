#include "db/disposition.h"

#include "base/clock.h"
#include "db/entry.h"

const char *const disposal_names[] = {"none", "nonconforming", "withdrawn", NULL};

/* A person's word settles a unit that has no verdict, or one that failed outside the lot. It may be changed.
 */
static bool may_be_disposed(const struct lot_unit *unit)
{
    return !unit->last || unit->disposition || unit->failed_without_lot_us != 0;
}

static bool insert_disposition(struct database *database, const struct lot *lot, const char *serial,
                               const struct disposition *disposition, struct error *error)
{
    const struct lot_unit *found = NULL;
    for (size_t i = 0; i < lot->device_count; i++) {
        const struct lot_unit *unit = lot_find_unit(lot, lot->devices[i], serial);
        if (!unit || !may_be_disposed(unit))
            continue;
        if (found)
            return FAIL(error,
                        "the lot has both a %s and a %s with the serial \"%s\"; choose one with --device",
                        found->earliest->device, lot->devices[i], serial);
        found = unit;
    }
    if (!found)
        return FAIL(error,
                    "\"%s\" is not one of the units that the lot is waiting for, so nothing is logged; "
                    "`pixgauge report --lot` lists them",
                    serial);
    const struct lot_run *run = found->earliest;
    const int64_t after_us =
        later_of(found->last ? found->last->measured_us : 0, found->failed_without_lot_us);
    const struct timestamp now = clock_utc_now();
    const char *const values[] = {now.text,          lot->filter.lot,
                                  run->device,       lot->is_simulated ? "1" : "0",
                                  run->serial,       disposal_names[disposition->outcome],
                                  disposition->name, disposition->reason};
    return entry_add_after(database, ENTRY_DISPOSITION, lot->filter.lot, after_us, values, COUNT_OF(values),
                           error);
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
    if (lot->run_count == 0)
        return true;
    struct query query = query_start(
        database, "SELECT device, serial, logged_us, outcome, name, reason FROM disposition WHERE "
                  "(?1 IS NULL OR lot = ?1) AND simulated = ?2 ORDER BY " LOG_ORDER_SQL);
    query_bind_text(&query, lot->filter.lot);
    query_bind_whole(&query, lot->is_simulated);
    while (query_next(&query)) {
        const char *device = query_text(&query);
        struct lot_unit *unit = lot_find_unit(lot, device, query_text(&query));
        const int64_t logged_us = query_whole(&query);
        if (!unit || (unit->last && unit->last->measured_us > logged_us))
            continue;
        struct disposition *disposition = pool_zeroed(&lot->pool, 1, sizeof *disposition);
        disposition->logged_us = logged_us;
        disposition->outcome = (enum disposal)query_word(&query, disposal_names);
        disposition->name = pool_text(&lot->pool, query_text(&query));
        disposition->reason = pool_text(&lot->pool, query_text(&query));
        unit->disposition = disposition;
    }
    return query_finish(&query, error);
}
