#include <stdio.h>
#include <string.h>

#include "db/upkeep.h"

enum { MAX_FINDINGS = 1000 };

static void add_finding(struct log_check *check, int64_t run, const char *problem)
{
    for (size_t i = 0; run && i < check->finding_count; i++)
        if (check->findings[i].run == run)
            return;
    if (check->finding_count < MAX_FINDINGS)
        *POOL_APPEND(&check->pool, check->findings, check->finding_count) =
            (struct log_finding){run, pool_text(&check->pool, problem)};
}

/* The statement gives a run and what is wrong with it. */
static bool find(struct database *database, const char *sql, struct log_check *check, struct error *error)
{
    struct query query = query_start(database, sql);
    while (check->finding_count < MAX_FINDINGS && query_next(&query)) {
        const int64_t run = query_whole(&query);
        add_finding(check, run, query_text(&query));
    }
    return query_finish(&query, error);
}

static bool walk_chain(struct database *database, const char *known_head, struct log_check *check,
                       struct error *error)
{
    struct query query =
        query_start(database, "SELECT position, run, is_whole, hash FROM seal ORDER BY position");
    bool ok = true;
    bool has_known_head = !known_head;
    for (int64_t expected = 1; ok && query_next(&query); expected++) {
        const int64_t position = query_whole(&query);
        const int64_t run = query_whole(&query);
        struct seal computed;
        ok = seal_compute(database, &check->head, run, query_whole(&query), &computed, error);
        snprintf(check->head.hash, sizeof check->head.hash, "%s", query_text(&query));
        if (position != expected)
            add_finding(check, 0,
                        pool_format(&check->pool, "the chain is cut just before run %lld", (long long)run));
        else if (ok && strcmp(computed.hash, check->head.hash) != 0)
            add_finding(check, run, "it was edited after it was logged");
        has_known_head = has_known_head || strcmp(check->head.hash, known_head) == 0;
        expected = position;
    }
    if (!has_known_head)
        add_finding(check, 0,
                    "the chain does not pass through that head, so the log was rewritten or cut short since, "
                    "or is another log");
    return query_finish(&query, error) && ok;
}

static bool count_runs(struct database *database, struct log_check *check, struct error *error)
{
    struct query query = query_start(database, "SELECT count(*) FROM run_start");
    query_next(&query);
    check->runs = query_whole(&query);
    return query_finish(&query, error);
}

bool log_check(struct database *database, const char *known_head, struct log_check *check,
               struct error *error)
{
    static const char *const suspects[] = {
        "SELECT 0, 'the file is damaged: ' || integrity_check FROM pragma_integrity_check WHERE "
        "integrity_check <> 'ok'",
        /* Numbers are given in order and never again, so a gap is a removal. */
        "WITH RECURSIVE given (run) AS (SELECT seq FROM sqlite_sequence WHERE name = 'run_start' UNION ALL "
        "SELECT run - 1 FROM given WHERE run > 1) "
        "SELECT run, 'it was removed' FROM given WHERE run NOT IN (SELECT run FROM run_start)",
        "SELECT run, 'it was not logged by pixgauge' FROM run_start WHERE run NOT IN (SELECT run FROM seal)",
        "SELECT run, 'its verdict or results were not logged by pixgauge' FROM (SELECT run FROM run_end "
        "UNION SELECT run FROM run_result) WHERE run NOT IN (SELECT run FROM seal WHERE is_whole)",
    };
    *check = (struct log_check){0};
    bool ok = database_begin_reading(database, error);
    for (size_t i = 0; ok && i < COUNT_OF(suspects); i++)
        ok = find(database, suspects[i], check, error);
    return database_end(
        database, ok && walk_chain(database, known_head, check, error) && count_runs(database, check, error),
        error);
}
