#include "db/plant/sync.h"

#include <stdlib.h>
#include <string.h>

#include "base/embedded.h"
#include "base/interrupt.h"

enum { LINKS_IN_A_BATCH = 1000, PLANT_FORMAT = 1 };

#define RUN_COLUMNS \
    "serial, lot, device, verdict, bin, started_utc, station, operator, uuid, mode, source, limits_hash, " \
    "profile_hash, version, note, fault, duration_s, frames_folder, kind, override"
#define RESULT_COLUMNS "test, number, value, unit, min, max, min_strict, max_strict, status, note"
#define IN_BATCH "run IN (SELECT run FROM seal WHERE position > ?1 AND position <= ?2)"

static const char prepare_sql[] = "SET synchronous_commit = on;"
                                  "CREATE TEMP TABLE new_runs ON COMMIT DELETE ROWS AS SELECT " RUN_COLUMNS
                                  ", station_run, finished FROM runs WITH NO DATA;"
                                  "CREATE TEMP TABLE new_results (LIKE results) ON COMMIT DELETE ROWS;"
                                  "CREATE TEMP TABLE new_documents (LIKE documents) ON COMMIT DELETE ROWS;"
                                  "CREATE TEMP TABLE new_position ON COMMIT DELETE ROWS AS SELECT "
                                  "first_hash, position, hash FROM pixgauge_sync WITH NO DATA";

/* A run that the plant has is left alone, unless it has finished since. */
static const char merge_sql[] =
    "INSERT INTO documents SELECT * FROM new_documents ORDER BY hash ON CONFLICT DO NOTHING;"
    "INSERT INTO pixgauge_sync SELECT *, now() FROM new_position ON CONFLICT (first_hash) DO UPDATE SET "
    "position = excluded.position, hash = excluded.hash, synced_utc = now();"
    "WITH changed AS (INSERT INTO runs (" RUN_COLUMNS
    ", station_run, finished) SELECT * FROM new_runs ORDER BY started_utc, station_run "
    "ON CONFLICT (uuid) DO UPDATE SET (verdict, bin, fault, duration_s, frames_folder, finished) = "
    "(excluded.verdict, excluded.bin, excluded.fault, excluded.duration_s, excluded.frames_folder, true) "
    "WHERE excluded.finished AND NOT runs.finished RETURNING run, uuid), "
    "added AS (INSERT INTO results SELECT changed.run, " RESULT_COLUMNS
    " FROM changed JOIN (SELECT uuid, station_run FROM new_runs) AS ours USING (uuid) "
    "JOIN new_results ON new_results.run = station_run) SELECT count(*) FROM changed";

static const struct {
    const char *select, *copy;
} parts[] = {
    {"SELECT " RUN_COLUMNS ", run, run IN (SELECT run FROM run_end) FROM runs WHERE " IN_BATCH,
     "BEGIN; COPY new_runs FROM STDIN"},
    {"SELECT run, " RESULT_COLUMNS " FROM run_result WHERE " IN_BATCH, "COPY new_results FROM STDIN"},
    {"SELECT hash, text FROM document WHERE hash IN (SELECT limits_hash FROM run_start WHERE " IN_BATCH
     " UNION SELECT profile_hash FROM run_start WHERE " IN_BATCH ")",
     "COPY new_documents FROM STDIN"},
    {"SELECT (SELECT hash FROM seal ORDER BY position LIMIT 1), position, hash FROM seal WHERE position > ?1 "
     "AND position = ?2",
     "COPY new_position FROM STDIN"},
};

struct link_to_plant {
    const struct postgres_operations *postgres;
    void *connection;
    struct database *log;
    struct buffer text;
};

static bool ask(struct link_to_plant *plant, const char *sql, struct error *error)
{
    buffer_clear(&plant->text);
    return plant->postgres->execute(plant->connection, sql, &plant->text, error);
}

static bool prepare_plant(struct link_to_plant *plant, struct error *error)
{
    /* Under a lock, as several stations may be the first at once. */
    if (!ask(plant,
             "BEGIN; SELECT pg_advisory_xact_lock(1350059873); SELECT 1 FROM pg_tables WHERE tablename = "
             "'pixgauge_format' AND schemaname = ANY (current_schemas(false))",
             error) ||
        (plant->text.length == 0 && !ask(plant, embedded_find("db/plant/schema.sql")->text, error)) ||
        !ask(plant, "COMMIT; SELECT max(version) FROM pixgauge_format", error))
        return false;
    if (strtol(buffer_text(&plant->text), NULL, 10) != PLANT_FORMAT)
        return FAIL(error,
                    "the plant's database has format %s, which this program does not know; upgrade pixgauge",
                    buffer_text(&plant->text));
    return ask(plant, prepare_sql, error);
}

/* 0 unless this very chain was copied before: a log restored from a backup has other runs at the same
 * positions. */
static bool find_position(struct link_to_plant *plant, int64_t *position, struct error *error)
{
    struct query query =
        query_start(plant->log, "SELECT printf('SELECT position || '' '' || hash FROM pixgauge_sync WHERE "
                                "first_hash = %Q', (SELECT hash FROM seal ORDER BY position LIMIT 1))");
    const bool asked = query_next(&query) && ask(plant, query_text(&query), error);
    if (!query_finish(&query, error) || !asked)
        return false;
    query = query_start(
        plant->log,
        "SELECT position FROM seal WHERE position = CAST(?1 AS INTEGER) AND position || ' ' || hash = ?1");
    query_bind_text(&query, buffer_text(&plant->text));
    query_next(&query);
    *position = query_whole(&query);
    return query_finish(&query, error);
}

static void add_field(struct buffer *rows, struct query *query)
{
    if (sqlite3_column_type(query->statement, query->read) == SQLITE_FLOAT) {
        buffer_format(rows, "%.17g", query_number(query));
        return;
    }
    const char *text = query_text(query);
    if (!text)
        buffer_add_text(rows, "\\N");
    while (text && *text) {
        const size_t plain = strcspn(text, "\\\t\n\r");
        buffer_add(rows, text, plain);
        text += plain;
        if (*text)
            buffer_format(rows, "\\%03o", (unsigned)*text++);
    }
}

static bool send_part(struct link_to_plant *plant, size_t part, int64_t after, int64_t last,
                      struct error *error)
{
    struct query query = query_start(plant->log, parts[part].select);
    query_bind_whole(&query, after);
    query_bind_whole(&query, last);
    buffer_clear(&plant->text);
    while (query_next(&query))
        for (int left = sqlite3_column_count(query.statement); left > 0; left--) {
            add_field(&plant->text, &query);
            buffer_add_byte(&plant->text, left > 1 ? '\t' : '\n');
        }
    return query_finish(&query, error) &&
           plant->postgres->copy(plant->connection, parts[part].copy, &plant->text, error);
}

/* Leaves *position as it is when there is nothing new. */
static bool send_batch(struct link_to_plant *plant, int64_t *position, int64_t *copied, struct error *error)
{
    const int64_t after = *position;
    bool ok = database_begin_reading(plant->log, error);
    struct query query = query_start(plant->log, "SELECT coalesce(max(position), ?1) FROM (SELECT position "
                                                 "FROM seal WHERE position > ?1 ORDER BY position LIMIT ?2)");
    query_bind_whole(&query, after);
    query_bind_whole(&query, LINKS_IN_A_BATCH);
    query_next(&query);
    *position = query_whole(&query);
    ok = query_finish(&query, error) && ok;
    for (size_t part = 0; ok && *position > after && part < COUNT_OF(parts); part++)
        ok = send_part(plant, part, after, *position, error);
    if (!database_end(plant->log, ok, error))
        return false;
    if (*position == after)
        return true;
    if (!ask(plant, merge_sql, error))
        return false;
    const int64_t count = strtoll(buffer_text(&plant->text), NULL, 10);
    ok = ask(plant, "COMMIT", error);
    *copied += ok ? count : 0;
    return ok;
}

bool plant_sync(const struct postgres_operations *postgres, const char *url, struct database *log,
                int64_t *copied, struct error *error)
{
    struct link_to_plant plant = {postgres, postgres->connect(url, error), log};
    if (!plant.connection)
        return false;
    int64_t position = 0;
    bool ok = prepare_plant(&plant, error) && find_position(&plant, &position, error);
    for (int64_t before = -1; ok && position != before && !interrupt_requested();) {
        before = position;
        ok = send_batch(&plant, &position, copied, error);
    }
    postgres->close(plant.connection);
    buffer_free(&plant.text);
    return ok;
}
