#include "db/lot_strays.h"

/* Archived or not, and simulated as ?2 says. */
#define TESTS_SQL(condition) \
    "(SELECT device, serial_key, serial_form, measured_us, lot, verdict, uuid FROM placed_runs WHERE " \
    "kind = 'test' AND (source = 'sim') = ?2 AND " condition " UNION " \
    "SELECT device, serial_key, serial_form, measured_us, lot, verdict, uuid FROM archived_run WHERE " \
    "kind = 'test' AND simulated = ?2 AND " condition ")"

static struct query start_for(struct database *database, const char *sql, const struct lot *lot)
{
    struct query query = query_start(database, sql);
    query_bind_text(&query, lot->filter.lot);
    query_bind_whole(&query, lot->is_simulated);
    return query;
}

static bool find_later_failures(struct database *database, struct lot *lot, struct error *error)
{
    struct query query =
        start_for(database,
                  "SELECT device, serial_form, measured_us, lot FROM " TESTS_SQL(
                      "verdict = 'FAIL' AND lot IS NOT ?1 AND serial_key IN (SELECT serial_key FROM "
                      "run_start WHERE lot = ?1)") " ORDER BY measured_us, uuid",
                  lot);
    while (query_next(&query)) {
        const char *device = query_text(&query);
        struct lot_unit *unit = lot_find_unit(lot, device, query_text(&query));
        const int64_t measured_us = query_whole(&query);
        const char *other = query_text(&query);
        if (!unit || !unit->last || unit->last->verdict != VERDICT_PASS ||
            measured_us < unit->last->measured_us)
            continue;
        if (other && *serial_form(&lot->pool, other))
            unit->failed_in_lot = pool_text(&lot->pool, other);
        else
            unit->failed_without_lot_us = measured_us;
    }
    return query_finish(&query, error);
}

static bool add_namesake(struct database *database, struct lot *lot, const char *name, struct error *error)
{
    struct query query = start_for(
        database,
        "SELECT count(*), count(DISTINCT serial_key) FILTER (WHERE verdict = 'FAIL' AND NOT EXISTS ("
        "SELECT 1 FROM placed_runs own WHERE own.serial_key = other.serial_key AND own.device = other.device "
        "AND "
        "+own.lot = ?1 AND own.kind = 'test' AND own.measured_us >= other.measured_us AND own." IS_JUDGED_SQL
        ")), "
        "serial_form(?1) = serial_form(?3) AND ?3 NOT IN (SELECT lot FROM lot_plan) "
        "FROM " TESTS_SQL("lot = ?3") " AS other WHERE ?4 IS NULL OR device = ?4 COLLATE NOCASE",
        lot);
    query_bind_text(&query, name);
    query_bind_text(&query, lot->filter.device);
    query_next(&query);
    struct lot_namesake namesake = {.name = pool_text(&lot->pool, name), .runs = (size_t)query_whole(&query)};
    namesake.failed_units = (size_t)query_whole(&query);
    namesake.is_misspelling = query_whole(&query);
    if (namesake.runs > 0)
        *POOL_APPEND(&lot->pool, lot->namesakes, lot->namesake_count) = namesake;
    return query_finish(&query, error);
}

static bool find_namesakes(struct database *database, struct lot *lot, struct error *error)
{
    struct query query = query_start(
        database,
        "WITH names AS MATERIALIZED (SELECT DISTINCT lot FROM run_start UNION SELECT lot FROM archived_run) "
        "SELECT lot FROM names WHERE lot <> ?1 AND serial_key(lot) = serial_key(?1) ORDER BY lot");
    query_bind_text(&query, lot->filter.lot);
    bool ok = true;
    while (ok && query_next(&query))
        ok = add_namesake(database, lot, query_text(&query), error);
    return query_finish(&query, error) && ok;
}

bool lot_strays_load(struct database *database, struct lot *lot, struct error *error)
{
    return !lot->filter.lot ||
           (find_later_failures(database, lot, error) && find_namesakes(database, lot, error));
}

bool lot_unit_is_disputed(const struct lot_unit *unit)
{
    const bool is_settled = unit->disposition && unit->disposition->logged_us >= unit->failed_without_lot_us;
    return unit->failed_without_lot_us != 0 && !unit->has_failed && !is_settled;
}
