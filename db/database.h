/* The open log: its format, its transactions and its statements. One thread at a time. */
#pragma once

#include <sqlite3.h>
#include <stdint.h>

#include "base/memory.h"

enum database_access {
    DATABASE_READ,   /* it must exist */
    DATABASE_PEEK,   /* likewise, and an older format is brought up to date only in a private copy */
    DATABASE_APPEND, /* it is made if it does not */
};

enum { MAX_CACHED_STATEMENTS = 160 };

struct database {
    struct pool pool;
    const char *path;
    enum database_access access;
    sqlite3 *sqlite;
    uint64_t inode, wal_inode; /* of a log that is watched for a move; otherwise 0 */
    const char *notice;        /* what its user should be told of a move; whoever tells it clears it */
    struct cached_statement {
        const char *sql;
        sqlite3_stmt *statement;
    } cache[MAX_CACHED_STATEMENTS];
    int cached_count;
};

/* `path`, else $PIXGAUGE_DB, else pixgauge.db. */
const char *database_path(const char *path);

/* Brings an older format up to date. A newer or foreign one is refused untouched. NULL on failure. */
MUST_CHECK struct database *database_open(const char *path, enum database_access access, struct error *error);
void database_close(struct database *database);

/* For db/moved.c: the two halves of opening it again. */
MUST_CHECK bool database_connect(struct database *database, struct error *error);
void database_disconnect(struct database *database);

/* If a log that is open for appending was moved, deleted or replaced, puts all that it held back at its path
 * and goes on there. Transactions do this themselves, before and after. */
MUST_CHECK bool database_follow(struct database *database, struct error *error);

/* Brings the main file up to date without waiting for anyone, so that it is whole even if it is taken from
 * beside its write-ahead log. */
void database_settle(struct database *database);

/* Sets the message from SQLite's last error. */
void database_explain(const struct database *database, struct error *error);

MUST_CHECK bool database_execute(struct database *database, const char *sql, struct error *error);

/* Waits for other writers. Follow success with database_end(), which commits durably if `ok` and rolls back
 * otherwise. */
MUST_CHECK bool database_begin(struct database *database, struct error *error);
MUST_CHECK bool database_end(struct database *database, bool ok, struct error *error);

/* Until database_end(), the log is seen as it is now. Writers are not held up. */
MUST_CHECK bool database_begin_reading(struct database *database, struct error *error);

/* A statement in use. Any failure is kept for query_finish(), so the calls between need no checks. */
struct query {
    struct database *database;
    sqlite3_stmt *statement;
    int bound, read; /* how many parameters and columns so far */
    int code;
};

/* `sql` must be a constant: the prepared statement is kept under its address. */
struct query query_start(struct database *database, const char *sql);

/* Each binds the next parameter. Text and bytes must last until the query finishes. NULL and NAN bind NULL.
 */
void query_bind_text(struct query *query, const char *text);
void query_bind_whole(struct query *query, int64_t value);
void query_bind_number(struct query *query, double value);
void query_bind_bytes(struct query *query, const void *bytes, size_t length);

/* True while there is a row. */
bool query_next(struct query *query);

/* Each reads the row's next column. Text and bytes last until the next row. NULL reads as NULL, 0 or NAN. */
const char *query_text(struct query *query);
int64_t query_whole(struct query *query);
double query_number(struct query *query);
const void *query_bytes(struct query *query, size_t *length);

/* The column's index among NULL-ended words. One that this version does not know reads as the first. */
int query_word(struct query *query, const char *const *words);

MUST_CHECK bool query_finish(struct query *query, struct error *error);

/* query_next() and query_finish(), for a statement that gives no rows. */
MUST_CHECK bool query_run(struct query *query, struct error *error);
