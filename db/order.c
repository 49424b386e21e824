#include "db/order.h"

#include "base/clock.h"

bool order_read_clocks(struct database *database, const char *station, struct clock_marks *marks,
                       struct error *error)
{
    struct query query = query_start(
        database,
        "SELECT max(latest_us) FILTER (WHERE station = coalesce(?, '')), max(latest_us) FROM station_clock");
    query_bind_text(&query, station);
    query_next(&query);
    marks->own_us = query_whole(&query);
    marks->any_us = query_whole(&query);
    return query_finish(&query, error);
}

bool order_mark_clock(struct database *database, const char *station, int64_t shown_us, struct error *error)
{
    struct query query =
        query_start(database, "INSERT INTO station_clock VALUES (coalesce(?1, ''), ?2) ON CONFLICT (station) "
                              "DO UPDATE SET latest_us = ?2 WHERE latest_us < ?2");
    query_bind_text(&query, station);
    query_bind_whole(&query, shown_us);
    return query_run(&query, error);
}

bool order_reset_clocks(struct database *database, int64_t now_us, struct error *error)
{
    struct query query = query_start(database, "UPDATE station_clock SET latest_us = min(latest_us, ?)");
    query_bind_whole(&query, now_us);
    return query_run(&query, error);
}

bool order_place_run(struct database *database, struct record *record, struct error *error)
{
    if (record->logged_us != 0)
        return true;
    const int64_t shown_us = clock_parse_utc_us(record->started_utc);
    struct query query = query_start(
        database, "SELECT (SELECT latest_us FROM station_clock WHERE station = coalesce(?1, '')), "
                  "(SELECT max(logged_us) FROM run_start), "
                  "(SELECT max(measured_us) FROM run_start WHERE serial_key = serial_key(?2)), "
                  "(SELECT max(measured_us) FROM archived_run WHERE serial_key = serial_key(?2)), "
                  "(SELECT max(logged_us) FROM disposition WHERE serial_key(serial) = serial_key(?2))");
    query_bind_text(&query, record->station);
    query_bind_text(&query, record->serial);
    query_next(&query);
    const int64_t clock_us = later_of(shown_us, query_whole(&query));
    const int64_t log_us = query_whole(&query);
    const int64_t unit_us = query_whole(&query);
    const int64_t archived_us = query_whole(&query);
    const int64_t disposed_us = query_whole(&query);
    if (!query_finish(&query, error))
        return false;
    const int64_t history_us = later_of(unit_us, later_of(archived_us, disposed_us));
    /* A re-inspection follows its original, even in a log that lacks that. */
    record->logged_us = later_of(clock_us, later_of(log_us, record->measured_us) + 1);
    if (record->measured_us == 0)
        record->measured_us = later_of(clock_us, history_us + 1);
    return order_mark_clock(database, record->station, shown_us, error);
}

static void sql_utc_us(sqlite3_context *context, int count, sqlite3_value **values)
{
    const char *text = (const char *)sqlite3_value_text(values[0]);
    (void)count;
    sqlite3_result_int64(context, text ? clock_parse_utc_us(text) : 0);
}

int order_add_functions(sqlite3 *sqlite)
{
    return sqlite3_create_function(sqlite, "utc_us", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL, sql_utc_us,
                                   NULL, NULL);
}
