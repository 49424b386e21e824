#include "db/seal.h"

#include <endian.h>
#include <sha2.h>
#include <stdio.h>
#include <string.h>

/* These are part of the format: a later version may add to a run, but must hash these as they stand. */
static const char *const sealed_rows[] = {
    ("SELECT run, uuid, serial, lot, device, mode, source, station, operator, note, kind, override, "
     "started_utc, version, profile_hash, limits_hash, "
     "(SELECT text FROM document WHERE hash = profile_hash), (SELECT text FROM document WHERE hash = "
     "limits_hash) FROM run_start WHERE run = ?"),
    "SELECT verdict, bin, fault, duration_s, frames_folder FROM run_end WHERE run = ?",
    ("SELECT test, number, value, unit, min, max, min_strict, max_strict, status, note, required, bin FROM "
     "run_result WHERE run = ? ORDER BY position"),
    "SELECT kind, subject, name, text, number FROM run_detail WHERE run = ? ORDER BY position",
    "SELECT name, bytes FROM run_attachment WHERE run = ? ORDER BY position",
};

/* Its type, then eight bytes of number or length, then any text. */
static void hash_column(SHA2_CTX *context, sqlite3_stmt *statement, int column)
{
    const uint8_t type = (uint8_t)sqlite3_column_type(statement, column);
    const bool has_bytes = type == SQLITE_TEXT || type == SQLITE_BLOB;
    const uint8_t *bytes = has_bytes ? sqlite3_column_blob(statement, column) : NULL;
    uint64_t word = (uint64_t)(has_bytes ? sqlite3_column_bytes(statement, column)
                                         : sqlite3_column_int64(statement, column));
    if (type == SQLITE_FLOAT) {
        const double number = sqlite3_column_double(statement, column);
        memcpy(&word, &number, sizeof word);
    }
    const uint64_t stored = htole64(word);
    SHA256Update(context, &type, 1);
    if (type != SQLITE_NULL)
        SHA256Update(context, (const uint8_t *)&stored, sizeof stored);
    if (has_bytes && word > 0 && !bytes)
        memory_exhausted();
    if (bytes)
        SHA256Update(context, bytes, word);
}

bool seal_compute(struct database *database, const struct seal *previous, int64_t run, bool is_whole,
                  struct seal *seal, struct error *error)
{
    SHA2_CTX context;
    SHA256Init(&context);
    SHA256Update(&context, (const uint8_t *)previous->hash, strlen(previous->hash));
    for (size_t table = 0; table < (is_whole ? COUNT_OF(sealed_rows) : 1); table++) {
        struct query query = query_start(database, sealed_rows[table]);
        query_bind_whole(&query, run);
        while (query_next(&query))
            for (int column = 0; column < sqlite3_column_count(query.statement); column++)
                hash_column(&context, query.statement, column);
        SHA256Update(&context, (const uint8_t *)"", 1);
        if (!query_finish(&query, error))
            return false;
    }
    SHA256End(&context, seal->hash);
    return true;
}

bool seal_append(struct database *database, int64_t run, bool is_whole, struct error *error)
{
    struct seal previous;
    struct seal seal;
    struct query query = query_start(database, "SELECT hash FROM seal ORDER BY position DESC LIMIT 1");
    query_next(&query);
    const char *last = query_text(&query);
    snprintf(previous.hash, sizeof previous.hash, "%s", last ? last : "");
    if (!query_finish(&query, error) || !seal_compute(database, &previous, run, is_whole, &seal, error))
        return false;
    query = query_start(database, "INSERT INTO seal (run, is_whole, hash) VALUES (?, ?, ?)");
    query_bind_whole(&query, run);
    query_bind_whole(&query, is_whole);
    query_bind_text(&query, seal.hash);
    return query_run(&query, error);
}
