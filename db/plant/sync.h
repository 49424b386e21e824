/* Copies a log's new runs to the plant's PostgreSQL. It only reads the log: how far it has got is kept in the
 * plant, in the same transaction as the runs, so no cut can lose one. */
#pragma once

#include <stdio.h>

#include "base/attendant.h"
#include "db/plant/postgres.h"
#include "db/upkeep.h"

/* Start with the attendant, and keep it for the next sync of that log, which then checks only what is new. */
struct sync_state {
    struct attendant *attendant;
    struct checked_chain checked;
    int64_t copied;        /* added to, even on failure */
    struct buffer remarks; /* for the user, a line each; free it after use */
};

/* Refuses a log that was edited. Otherwise connects, copies all that is new in batches unless interrupted,
 * and disconnects. */
MUST_CHECK bool plant_sync(const struct postgres_operations *postgres, const char *url, struct database *log,
                           struct sync_state *state, struct error *error);

void plant_print_schema(FILE *stream);
