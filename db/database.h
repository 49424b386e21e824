/* The open log: its format and its transactions. One thread at a time. */
#pragma once

#include "db/query.h"

/* `path`, else $PIXGAUGE_DB, else pixgauge.db. */
const char *database_path(const char *path);

/* Brings an older format up to date. A newer or foreign one is refused untouched. NULL on failure. */
MUST_CHECK struct database *database_open(const char *path, enum database_access access, struct error *error);
void database_close(struct database *database);

/* For work that was cut off by running out of memory: undoes its transaction and lets go of the file. */
void database_abandon(struct database *database);

/* For db/moved.c: the two halves of opening it again. */
MUST_CHECK bool database_connect(struct database *database, struct error *error);
void database_disconnect(struct database *database);

/* If a log that is open for appending was moved, deleted or replaced, puts all that it held back at its path
 * and goes on there. Transactions do this themselves, before and after. */
MUST_CHECK bool database_follow(struct database *database, struct error *error);

/* Brings the main file up to date without waiting for anyone, so that it is whole even if it is taken from
 * beside its write-ahead log. */
void database_settle(struct database *database);

/* Waits for other writers. Follow success with database_end(), which commits durably if `ok` and rolls back
 * otherwise. */
MUST_CHECK bool database_begin(struct database *database, struct error *error);
MUST_CHECK bool database_end(struct database *database, bool ok, struct error *error);

/* Until database_end(), the log is seen as it is now. Writers are not held up. */
MUST_CHECK bool database_begin_reading(struct database *database, struct error *error);
