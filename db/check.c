#include <stdio.h>
#include <string.h>

#include "db/entry.h"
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

static void report_edit(struct log_check *check, struct chain_link link)
{
    for (int kind = 0; kind < ENTRY_KINDS; kind++)
        if (strcmp(link.subject, entry_tables[kind].name) == 0) {
            add_finding(check, 0,
                        pool_format(&check->pool, "%s %lld was edited or removed after it was logged",
                                    entry_tables[kind].noun, (long long)link.entry));
            return;
        }
    if (link.run)
        add_finding(check, link.run, "it was edited after it was logged");
    else if (strcmp(link.subject, SEAL_OF_ARCHIVE) == 0 || strcmp(link.subject, SEAL_OF_MERGED_ARCHIVE) == 0)
        add_finding(check, 0, "the list of archived runs was edited");
    else if (check->finding_count == 0) /* a run that is already named breaks this link too */
        add_finding(check, 0,
                    "a lot plan or an override, or the order of the runs from before the log was upgraded, "
                    "was edited or added");
}

/* From the link after `at`, which it moves to the last. */
static bool walk_chain(struct database *database, const char *known_head, struct checked_chain *at,
                       struct log_check *check, struct error *error)
{
    struct query query =
        query_start(database, "SELECT position, subject, run, is_whole, entry, hash FROM seal "
                              "WHERE position > ? ORDER BY position");
    query_bind_whole(&query, at->position ? at->position : INT64_MIN);
    bool ok = true;
    bool has_known_head = !known_head;
    while (ok && query_next(&query)) {
        const int64_t position = query_whole(&query);
        struct chain_link link = {.subject = query_text(&query)};
        link.run = query_whole(&query);
        link.is_whole = query_whole(&query);
        link.entry = query_whole(&query);
        struct seal computed;
        ok = seal_compute(database, &at->seal, link, &computed, error);
        snprintf(at->seal.hash, sizeof at->seal.hash, "%s", query_text(&query));
        if (position != at->position + 1)
            add_finding(check, 0,
                        pool_format(&check->pool, "the chain is cut just before %s %lld",
                                    link.run ? "run" : "link", (long long)(link.run ? link.run : position)));
        else if (ok && strcmp(computed.hash, at->seal.hash) != 0)
            report_edit(check, link);
        has_known_head = has_known_head || strcmp(at->seal.hash, known_head) == 0;
        at->position = position;
        /* An upgrade alone leaves the head that was noted before it. */
        if (strcmp(link.subject, SEAL_OF_UPGRADE) != 0)
            check->head = at->seal;
    }
    if (!has_known_head)
        add_finding(
            check, 0,
            "the chain does not pass through that head, so the log was rewritten, cut short or archived "
            "since, or is another log");
    return query_finish(&query, error) && ok;
}

/* The first column of the first row, or 0. */
static bool read_whole(struct database *database, const char *sql, int64_t *value, struct error *error)
{
    struct query query = query_start(database, sql);
    query_next(&query);
    *value = query_whole(&query);
    return query_finish(&query, error);
}

/* Format 1's plans and events have no links of their own, and answer to the upgrade's. */
static bool find_stray_entries(struct database *database, struct log_check *check, struct error *error)
{
    int64_t is_upgraded = 0;
    if (!read_whole(database, "SELECT 1 FROM seal WHERE subject = '" SEAL_OF_UPGRADE "'", &is_upgraded,
                    error))
        return false;
    for (int kind = 0; kind < ENTRY_KINDS; kind++) {
        const struct entry_table *table = &entry_tables[kind];
        int64_t unsealed = 0;
        int64_t removed = 0;
        if (!read_whole(database, table->select_unsealed, &unsealed, error) ||
            !read_whole(database, table->count_removed, &removed, error))
            return false;
        if (unsealed && (!is_upgraded || kind == ENTRY_DISPOSITION))
            add_finding(check, 0,
                        pool_format(&check->pool, "%s %lld was not logged by pixgauge", table->noun,
                                    (long long)unsealed));
        if (removed > 0)
            add_finding(check, 0, pool_format(&check->pool, "some %s was removed", table->noun));
    }
    return true;
}

static bool check_all(struct database *database, const char *known_head, struct checked_chain *at,
                      struct log_check *check, struct error *error)
{
    static const char *const suspects[] = {
        "SELECT 0, 'the file is damaged: ' || integrity_check FROM pragma_integrity_check WHERE "
        "integrity_check <> 'ok'",
        /* Numbers are given in order and never again, so a gap that no archive explains is a removal. */
        "WITH RECURSIVE archived (last) AS MATERIALIZED (SELECT coalesce(max(entry), 0) FROM seal WHERE "
        "subject = '" SEAL_OF_ARCHIVE "'), "
        "given (run) AS (SELECT seq FROM sqlite_sequence, archived WHERE name = 'run_start' AND seq > last "
        "UNION ALL SELECT run - 1 FROM given, archived WHERE run > last + 1) "
        "SELECT run, 'it was removed' FROM given WHERE run NOT IN (SELECT run FROM run_start)",
        "SELECT run, 'it was not logged by pixgauge' FROM run_start WHERE run NOT IN (SELECT run FROM seal)",
        "SELECT run, 'its verdict or results were not logged by pixgauge' FROM (SELECT run FROM run_end "
        "UNION SELECT run FROM run_result) WHERE run NOT IN (SELECT run FROM seal WHERE is_whole)",
    };
    for (size_t i = 0; i < COUNT_OF(suspects); i++)
        if (!find(database, suspects[i], check, error))
            return false;
    *at = (struct checked_chain){0};
    return walk_chain(database, known_head, at, check, error) && find_stray_entries(database, check, error) &&
           read_whole(database, "SELECT count(*) FROM run_start", &check->runs, error);
}

bool log_check(struct database *database, const char *known_head, struct log_check *check,
               struct error *error)
{
    struct checked_chain end;
    *check = (struct log_check){0};
    return database_begin_reading(database, error) &&
           database_end(database, check_all(database, known_head, &end, check, error), error);
}

static bool check_since(struct database *database, struct checked_chain *at, struct log_check *check,
                        struct error *error)
{
    struct query query = query_start(database, "SELECT 1 FROM seal WHERE position = ? AND hash = ?");
    query_bind_whole(&query, at->position);
    query_bind_text(&query, at->seal.hash);
    const bool is_same_chain = query_next(&query);
    return query_finish(&query, error) &&
           (is_same_chain ? walk_chain : check_all)(database, NULL, at, check, error);
}

bool log_require_sound(struct database *database, struct checked_chain *checked, const char *done,
                       struct error *error)
{
    struct checked_chain at = checked ? *checked : (struct checked_chain){0};
    struct log_check check = {0};
    const bool is_checked = database_begin_reading(database, error) &&
                            database_end(database, check_since(database, &at, &check, error), error);
    pool_free(&check.pool);
    if (!is_checked)
        return false;
    if (check.finding_count > 0)
        return FAIL(error,
                    "%s is not as pixgauge wrote it, so it is not %s; see `pixgauge db check --db` on it",
                    database->path, done);
    if (checked)
        *checked = at;
    return true;
}
