/* Copies a log's new runs to the plant's PostgreSQL. It only reads the log: how far it has got is kept in the
 * plant, in the same transaction as the runs, so no cut can lose one. */
#pragma once

#include "db/database.h"
#include "db/plant/postgres.h"

/* Connects, copies all that is new in batches unless interrupted, and disconnects. Adds to *copied even on
 * failure. */
MUST_CHECK bool plant_sync(const struct postgres_operations *postgres, const char *url, struct database *log,
                           int64_t *copied, struct error *error);
