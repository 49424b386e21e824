#include "db/archived.h"

#include <string.h>

#include "db/seal.h"

bool archived_remember(struct database *database, int64_t last_run, struct error *error)
{
    struct query query = query_start(
        database,
        "INSERT OR REPLACE INTO archived_run (batch, " ARCHIVED_COLUMNS_SQL ") "
        "SELECT 0, serial_key, measured_us, uuid, serial_form, device, source = 'sim', kind, lot, verdict, "
        "iif(is_kept, fault, NULL), iif(is_kept, override, NULL), iif(is_kept, frames_folder, NULL), "
        "iif(is_kept, (SELECT group_concat(text, ' ') FROM run_detail d WHERE d.run = r.run AND d.kind = "
        "'frame'), NULL) "
        "FROM (SELECT *, frames_folder NOT NULL AND EXISTS (SELECT 1 FROM run_detail d WHERE d.run = p.run "
        "AND d.kind = 'step') "
        "AS is_kept FROM placed_runs p WHERE run <= ?) r ORDER BY 2, 3");
    query_bind_whole(&query, last_run);
    return query_run(&query, error) &&
           database_execute(database, "UPDATE archived_run SET batch = 0 WHERE batch <> 0", error);
}

static bool find_next_batch(struct database *database, int64_t *batch, struct error *error)
{
    struct query query = query_start(database, "SELECT max(batch) FROM archived_run");
    query_next(&query);
    *batch = query_whole(&query) + 1;
    return query_finish(&query, error);
}

bool archived_merge(struct database *into, struct database *from, struct error *error)
{
    struct chain_link link = {.subject = SEAL_OF_MERGED_ARCHIVE};
    if (!find_next_batch(into, &link.entry, error))
        return false;
    struct query source = query_start(from, "SELECT " ARCHIVED_COLUMNS_SQL " FROM archived_run");
    bool ok = true;
    bool has_news = false;
    while (ok && query_next(&source)) {
        struct query query =
            query_start(into, "INSERT OR IGNORE INTO archived_run (batch, " ARCHIVED_COLUMNS_SQL
                              ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
        query_bind_whole(&query, link.entry);
        for (int column = 0; column < sqlite3_column_count(source.statement); column++)
            query_bind_text(&query, query_text(&source));
        ok = query_run(&query, error);
        has_news |= sqlite3_changes(into->sqlite) > 0;
    }
    ok = query_finish(&source, error) && ok;
    return ok && (!has_news || seal_append(into, link, error));
}

bool archived_visit_kept(struct database *database, const char *serial,
                         void (*visit)(void *context, const struct record *record), void *context,
                         struct error *error)
{
    struct query query = query_start(
        database,
        "SELECT measured_us, verdict = 'ABORTED', uuid, kind, fault, override, frames_folder, "
        "frame_checksums FROM archived_run WHERE serial_key = serial_key(?) AND frames_folder NOT NULL "
        "ORDER BY measured_us");
    query_bind_text(&query, serial);
    while (query_next(&query)) {
        struct record record = {.measured_us = query_whole(&query)};
        record.aborted = query_whole(&query);
        const char **texts[] = {&record.uuid, &record.kind, &record.fault, &record.override,
                                &record.frames_folder};
        for (size_t i = 0; i < COUNT_OF(texts); i++)
            *texts[i] = pool_text(&record.pool, query_text(&query));
        record_add_detail(&record, (struct detail){.kind = "step", .subject = ""});
        for (char *checksums = pool_text(&record.pool, query_text(&query)); checksums;)
            record_add_detail(
                &record, (struct detail){.kind = "frame", .subject = "", .text = strsep(&checksums, " ")});
        visit(context, &record);
        record_free(&record);
    }
    return query_finish(&query, error);
}
