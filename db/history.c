#include "db/history.h"

#include <math.h>

#include "base/clock.h"

#define IN_SCOPE "station IS ?1 AND device = ?2 AND mode IS ?3 AND source = ?4 "
#define TESTS_OF_LOT "FROM runs WHERE lot IS ?5 AND kind = 'test' AND " IN_SCOPE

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

bool history_last_check(struct database *database, const struct history_scope *scope, const char *serial,
                        int most_units, struct reference_check *check, struct error *error)
{
    struct query query = start_in_scope(
        database,
        "SELECT verdict, started_utc, (SELECT count(*) FROM (SELECT 1 FROM runs WHERE run > checks.run AND "
        "kind = 'test' AND verdict IN ('PASS', 'FAIL') AND " IN_SCOPE "LIMIT ?6)) "
        "FROM runs AS checks WHERE serial = ?5 AND kind = 'reference' AND verdict <> 'ABORTED' AND " IN_SCOPE
        "ORDER BY run DESC LIMIT 1",
        scope, serial, most_units);
    query_next(&query);
    check->verdict = (enum verdict)query_word(&query, verdict_names);
    const char *started_utc = query_text(&query);
    check->started_s = started_utc ? clock_parse_utc_s(started_utc) : NAN;
    check->units_since = query_whole(&query);
    return query_finish(&query, error);
}

bool history_attempts(struct database *database, const struct history_scope *scope, const char *serial,
                      int *attempts, struct error *error)
{
    struct query query = start_in_scope(database,
                                        "SELECT count(*) FROM runs WHERE serial = ?5 AND device = ?2 AND "
                                        "mode IS ?3 AND (source = 'sim') = (?4 = 'sim') AND "
                                        "kind = 'test' AND verdict IN ('PASS', 'FAIL') LIMIT ?6",
                                        scope, serial, 1);
    query_next(&query);
    *attempts = (int)query_whole(&query);
    return query_finish(&query, error);
}

bool history_verdicts(struct database *database, const struct history_scope *scope, int window,
                      struct recent_verdicts *recent, struct error *error)
{
    struct query query = start_in_scope(database,
                                        "SELECT verdict = 'PASS' " TESTS_OF_LOT
                                        "AND verdict IN ('PASS', 'FAIL') ORDER BY run DESC LIMIT ?6",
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
        "WITH first AS (SELECT run " TESTS_OF_LOT "AND verdict = 'PASS' ORDER BY run LIMIT ?6), "
        "last AS (SELECT run " TESTS_OF_LOT
        "AND verdict = 'PASS' AND run > (SELECT max(run) FROM first) ORDER BY run DESC LIMIT ?6), "
        "early AS (SELECT test, avg(value) AS mean, avg(value * value) AS square FROM run_result WHERE run "
        "IN first AND coalesce(min, max) NOT NULL GROUP BY test), "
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

bool history_add_event(struct database *database, const char *station, struct event event,
                       struct error *error)
{
    const struct timestamp now = clock_utc_now();
    struct query query =
        query_start(database, "INSERT INTO event SELECT ?, ?, ?, ?, ?, coalesce(max(run), 0) FROM run_start");
    const char *const texts[] = {now.text, station, event.kind, event.name, event.text};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        query_bind_text(&query, texts[i]);
    return query_run(&query, error);
}

bool history_last_event(struct database *database, const char *station, const char *kind, struct pool *pool,
                        struct event *event, struct error *error)
{
    struct query query = query_start(database, "SELECT name, text, utc, after_run FROM event WHERE station "
                                               "IS ? AND kind = ? ORDER BY rowid DESC LIMIT 1");
    query_bind_text(&query, station);
    query_bind_text(&query, kind);
    query_next(&query);
    event->kind = kind;
    event->name = pool_text(pool, query_text(&query));
    event->text = pool_text(pool, query_text(&query));
    event->utc = pool_text(pool, query_text(&query));
    event->after_run = query_whole(&query);
    return query_finish(&query, error);
}
