/* The little of libpq that the sync needs. It is in the postgres module. No message holds a password. */
#pragma once

#include "base/buffer.h"

struct postgres_operations {
    bool (*check_address)(const char *url, struct error *error);

    /* NULL on failure. */
    void *(*connect)(const char *url, struct error *error);

    /* One or more statements. Adds the last one's first value, if any, to `value`, which may be NULL. */
    bool (*execute)(void *connection, const char *sql, struct buffer *value, struct error *error);

    /* `sql` ends in COPY ... FROM STDIN, and `rows` is in its text format. */
    bool (*copy)(void *connection, const char *sql, const struct buffer *rows, struct error *error);
    void (*close)(void *connection);
};
