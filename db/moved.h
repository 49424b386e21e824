/* A log that is moved while it is open. SQLite goes on writing to a write-ahead log under the old name, which
 * the moved file then lacks and which the next program to make a log there deletes. See database_follow(). */
#pragma once

#include "db/database.h"

/* Once the log is open and up to date. */
void moved_start_watching(struct database *database);

/* Before making a new log where another's write-ahead log may still lie, or be in use. */
void moved_set_leftovers_aside(struct database *database);
