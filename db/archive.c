/* The log stays where it is and is emptied in one transaction, so that no station has to open it again. */
#include <unistd.h>

#include "base/file.h"
#include "base/utf8.h"
#include "db/archived.h"
#include "db/entry.h"
#include "db/history.h"
#include "db/upkeep.h"

struct archive {
    struct pool pool;
    const char *path;
    struct checked_chain end; /* of the copy */
    int64_t last_run;         /* that the copy holds all of, as it does of those before */
    int64_t run_count;
};

static bool check_copy(struct archive *archive, struct error *error)
{
    struct database *copy = database_open(archive->path, DATABASE_READ, error);
    /* What stays is sealed anew, which would hide an edit. */
    const bool ok = copy && log_require_sound(copy, &archive->end, "archived", error);
    database_close(copy);
    return ok;
}

static bool find_last_run(struct database *database, struct archive *archive, struct error *error)
{
    struct query query = query_start(
        database, "SELECT EXISTS (SELECT 1 FROM seal WHERE position = ?1 AND hash = ?2), max(run), count(*) "
                  "FROM run_start WHERE run < coalesce((SELECT min(run) FROM seal WHERE position > ?1 AND "
                  "run > 0), 1e18)");
    query_bind_whole(&query, archive->end.position);
    query_bind_text(&query, archive->end.seal.hash);
    query_next(&query);
    const bool is_same_chain = query_whole(&query);
    archive->last_run = query_whole(&query);
    archive->run_count = query_whole(&query);
    if (!query_finish(&query, error))
        return false;
    if (archive->run_count == 0)
        return FAIL(error, "the log %s has no runs to archive", database->path);
    return is_same_chain ||
           FAIL(error, "the log %s was archived or replaced meanwhile; try again", database->path);
}

/* SQLite empties a whole table without visiting its rows, and the stations are waiting. */
static bool remove_runs(struct database *database, struct archive *archive, struct error *error)
{
    static const char *const tables[] = {"run_start", "run_end", "run_result", "run_detail",
                                         "run_attachment"};
    bool ok = archived_remember(database, archive->last_run, error);
    for (size_t i = 0; ok && i < COUNT_OF(tables); i++)
        ok =
            database_execute(database,
                             pool_format(&archive->pool,
                                         "CREATE TEMP TABLE kept AS SELECT * FROM %s WHERE run > %lld; "
                                         "DELETE FROM %s; INSERT INTO %s SELECT * FROM kept; DROP TABLE kept",
                                         tables[i], (long long)archive->last_run, tables[i], tables[i]),
                             error);
    return ok;
}

static bool seal_anew(struct database *database, const struct archive *archive, struct error *error)
{
    bool ok = database_execute(database, "DELETE FROM seal", error) &&
              seal_append(database,
                          (struct chain_link){.subject = SEAL_OF_ARCHIVE, .entry = archive->last_run}, error);
    for (const struct entry_table *table = entry_tables; ok && table < entry_tables + ENTRY_KINDS; table++) {
        struct query ids = query_start(database, table->select_ids);
        while (ok && query_next(&ids))
            ok = seal_append(database,
                             (struct chain_link){.subject = table->name, .entry = query_whole(&ids)}, error);
        ok = query_finish(&ids, error) && ok;
    }
    struct query runs =
        query_start(database, "SELECT run, run IN (SELECT run FROM run_end) FROM run_start ORDER BY run");
    while (ok && query_next(&runs)) {
        struct chain_link link = {.subject = SEAL_OF_RUN, .run = query_whole(&runs)};
        link.is_whole = query_whole(&runs);
        ok = seal_append(database, link, error);
    }
    return query_finish(&runs, error) && ok;
}

static bool empty_log(struct database *database, struct archive *archive, struct error *error)
{
    const struct event event = {.kind = "archive",
                                .name =
                                    utf8_repair(&archive->pool, path_absolute(&archive->pool, archive->path)),
                                .text = archive->end.seal.hash};
    return find_last_run(database, archive, error) && remove_runs(database, archive, error) &&
           seal_anew(database, archive, error) && history_insert_event(database, NULL, event, error);
}

bool log_archive(struct database *database, const char *path, int64_t *run_count, struct error *error)
{
    struct archive archive = {.path = path};
    if (!log_backup(database, path, error))
        return false;
    const bool is_ready = check_copy(&archive, error) &&
                          database_execute(database, "PRAGMA secure_delete = OFF", error) &&
                          database_begin(database, error);
    const bool is_emptied = is_ready && empty_log(database, &archive, error);
    const bool ok = is_ready && database_end(database, is_emptied, error);
    /* After a commit that failed it is not known which the log is, so the copy stays. */
    if (!is_emptied)
        unlink(path);
    if (ok)
        sqlite3_exec(database->sqlite, "VACUUM", NULL, NULL, NULL); /* only to give the space back */
    *run_count = archive.run_count;
    pool_free(&archive.pool);
    return ok;
}
