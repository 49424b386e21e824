#include "db/history.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "db/entry.h"

/* A kept folder that is inspected again says nothing of the station as it is now. */
#define IN_SCOPE "station IS ?1 AND device = ?2 AND mode IS ?3 AND source = ?4 AND original_uuid IS NULL "
#define TESTS_OF_LOT "FROM placed_runs WHERE lot IS ?5 AND kind = 'test' AND " IN_SCOPE
#define OF_UNIT SAME_SERIAL_SQL("?5", "?7") " AND device = ?2 "

/* Binds ?1 to ?6. */
static struct query start_in_scope(struct database *database, const char *sql,
                                   const struct history_scope *scope, const char *subject, int64_t number)
{
    struct query query = query_start(database, sql);
    const char *const texts[] = {scope->station, scope->device, scope->mode, scope->source, subject};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        query_bind_text(&query, texts[i]);
    query_bind_whole(&query, number);
    return query;
}

static double read_time_s(struct query *query)
{
    const char *utc = query_text(query);
    return utc ? clock_parse_utc_s(utc) : NAN;
}

bool history_last_check(struct database *database, const struct history_scope *scope, const char *serial,
                        int most_units, struct reference_check *check, struct error *error)
{
    if (!database_follow(database, error))
        return false;
    struct query query = start_in_scope(
        database,
        "SELECT verdict, run, uuid, started_utc, (SELECT max(started_utc) FROM (SELECT started_utc FROM "
        "run_start "
        "WHERE logged_us >= checks.logged_us AND station IS ?1 ORDER BY logged_us DESC LIMIT 1000)), "
        "(SELECT count(*) FROM (SELECT 1 FROM placed_runs WHERE "
        "logged_us > checks.logged_us AND kind IN ('test', 'study') AND " IS_JUDGED_SQL " AND " IN_SCOPE
        "LIMIT ?6)) "
        "FROM (SELECT verdict, run, uuid, started_utc, logged_us FROM placed_runs WHERE " OF_UNIT
        "AND measured_us >= (SELECT coalesce(max(measured_us), 0) FROM archived_run WHERE " OF_UNIT
        "AND verdict <> 'ABORTED') "
        "AND kind = 'reference' AND verdict <> 'ABORTED' AND " IN_SCOPE "ORDER BY " LATEST_OF_UNIT_FIRST_SQL
        " LIMIT 1) AS checks",
        scope, serial, most_units);
    query_bind_whole(&query, scope->serial_case_matters);
    query_next(&query);
    check->verdict = (enum verdict)query_word(&query, verdict_names);
    check->run = query_whole(&query);
    const char *uuid = query_text(&query);
    snprintf(check->uuid, sizeof check->uuid, "%s", uuid ? uuid : "");
    check->started_s = read_time_s(&query);
    check->latest_since_s = read_time_s(&query);
    check->units_since = query_whole(&query);
    return query_finish(&query, error);
}

bool history_attempts(struct database *database, const struct history_scope *scope, const char *serial,
                      int *attempts, struct error *error)
{
    if (!database_follow(database, error))
        return false;
    struct query query =
        start_in_scope(database,
                       "SELECT count(*) FROM (SELECT measured_us FROM placed_runs WHERE " OF_UNIT
                       "AND (source = 'sim') = ?6 AND kind = 'test' AND " IS_JUDGED_SQL " UNION "
                       "SELECT measured_us FROM archived_run WHERE " OF_UNIT
                       "AND simulated = ?6 AND kind = 'test' AND " IS_JUDGED_SQL ")",
                       scope, serial, strcmp(scope->source, "sim") == 0);
    query_bind_whole(&query, scope->serial_case_matters);
    query_next(&query);
    *attempts = (int)query_whole(&query);
    return query_finish(&query, error);
}

bool history_verdicts(struct database *database, const struct history_scope *scope, int window,
                      struct recent_verdicts *recent, struct error *error)
{
    struct query query = start_in_scope(database,
                                        "SELECT verdict = 'PASS' " TESTS_OF_LOT "AND " IS_JUDGED_SQL
                                        " ORDER BY logged_us DESC LIMIT ?6",
                                        scope, scope->lot, window);
    *recent = (struct recent_verdicts){0};
    for (; query_next(&query); recent->count++) {
        recent->passes += (int)query_whole(&query);
        recent->failures_in_a_row += recent->passes == 0;
    }
    return query_finish(&query, error);
}

bool history_shifts(struct database *database, const struct history_scope *scope, int window,
                    struct pool *pool, struct mean_shift **shifts, size_t *count, struct error *error)
{
    struct query query = start_in_scope(
        database,
        "WITH first AS (SELECT run, logged_us " TESTS_OF_LOT
        "AND verdict = 'PASS' ORDER BY logged_us LIMIT ?6), "
        "last AS (SELECT run " TESTS_OF_LOT "AND verdict = 'PASS' AND logged_us > (SELECT max(logged_us) "
        "FROM first) ORDER BY logged_us DESC LIMIT ?6), "
        "early AS (SELECT test, avg(value) AS mean, avg(value * value) AS square FROM run_result WHERE run "
        "IN (SELECT run FROM first) AND coalesce(min, max) NOT NULL GROUP BY test), "
        "late AS (SELECT test, avg(value) AS mean FROM run_result WHERE run IN last GROUP BY test HAVING "
        "count(value) = ?6) "
        "SELECT test, early.mean, square, late.mean FROM early JOIN late USING (test)",
        scope, scope->lot, window);
    *shifts = NULL;
    *count = 0;
    while (query_next(&query)) {
        struct mean_shift *shift = POOL_APPEND(pool, *shifts, *count);
        shift->test = pool_text(pool, query_text(&query));
        shift->first_mean = query_number(&query);
        shift->first_sd = sqrt(fmax(0, query_number(&query) - shift->first_mean * shift->first_mean) *
                               window / (window - 1));
        shift->recent_mean = query_number(&query);
    }
    return query_finish(&query, error);
}

static double seconds_of(int64_t mark_us)
{
    return mark_us ? (double)mark_us / 1e6 : -INFINITY;
}

bool history_latest_time(struct database *database, const char *station, struct log_time *time,
                         struct error *error)
{
    struct clock_marks marks;
    if (!database_follow(database, error) || !order_read_clocks(database, station, &marks, error))
        return false;
    *time = (struct log_time){.own_s = seconds_of(marks.own_us), .any_s = seconds_of(marks.any_us)};
    return true;
}

bool history_confirm_clock(struct database *database, const char *name, struct error *error)
{
    if (!database_begin(database, error))
        return false;
    const bool ok =
        order_reset_clocks(database, clock_parse_utc_us(clock_utc_now().text), error) &&
        history_insert_event(database, NULL, (struct event){.kind = "clock", .name = name}, error);
    return database_end(database, ok, error);
}

bool history_insert_event(struct database *database, const char *station, struct event event,
                          struct error *error)
{
    const struct timestamp now = clock_utc_now();
    char after_run[24];
    struct query query = query_start(database, "SELECT seq FROM sqlite_sequence WHERE name = 'run_start'");
    query_next(&query);
    snprintf(after_run, sizeof after_run, "%lld", (long long)query_whole(&query));
    const char *const values[] = {now.text,   station,   event.kind, event.name,
                                  event.text, after_run, event.cause};
    return query_finish(&query, error) &&
           entry_add(database, ENTRY_EVENT, station, values, COUNT_OF(values), error) &&
           (!station || order_mark_clock(database, station, clock_parse_utc_us(now.text), error));
}

bool history_add_event(struct database *database, const char *station, struct event event,
                       struct error *error)
{
    return database_begin(database, error) &&
           database_end(database, history_insert_event(database, station, event, error), error);
}

bool history_last_event(struct database *database, const char *station, const char *kind, struct pool *pool,
                        struct event *event, struct error *error)
{
    struct query query =
        query_start(database, "SELECT name, text, cause, utc, after_run FROM event WHERE station "
                              "IS ? AND kind = ? ORDER BY " NEWEST_LOGGED_FIRST_SQL " LIMIT 1");
    query_bind_text(&query, station);
    query_bind_text(&query, kind);
    query_next(&query);
    event->kind = kind;
    event->name = pool_text(pool, query_text(&query));
    event->text = pool_text(pool, query_text(&query));
    event->cause = pool_text(pool, query_text(&query));
    event->utc = pool_text(pool, query_text(&query));
    event->after_run = query_whole(&query);
    return query_finish(&query, error);
}
