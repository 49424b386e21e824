/* Prepared statements. */
#pragma once

#include "db/connection.h"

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
