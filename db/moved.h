/* A log that is moved while it is open. SQLite goes on writing to a write-ahead log under the old name, which
 * the moved file then lacks and which the next program to make a log there deletes. See database_follow(). */
#pragma once

#include "db/database.h"

/* SQLite finds a log's three files by name, one after another, and must never pair those of two logs. So
 * whoever opens them or changes the names holds this lock. Unlocking twice does no harm. */
int moved_lock_folder(struct pool *pool, const char *file);
void moved_unlock_folder(int *lock);

/* Under the lock, once the log has been read. */
void moved_start_watching(struct database *database);

/* Under the lock, before putting a log where another's write-ahead log may still lie, or be in use. Gives
 * that one's new name, or NULL. */
const char *moved_set_leftovers_aside(struct pool *pool, const char *file);
