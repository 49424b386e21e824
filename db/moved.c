#include "db/moved.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/output.h"
#include "db/upkeep.h"
#include "limits/record.h"

static const double patience_s = 3;

/* 0 if there is no such file. */
static uint64_t inode_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_ino : 0;
}

int moved_lock_folder(struct pool *pool, const char *file)
{
    const int folder = open(path_folder(pool, file), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* It is held for a moment, unless by some other program, which is then no reason to stop testing. */
    const double deadline_s = clock_monotonic_s() + patience_s;
    while (folder >= 0 && flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK &&
           clock_monotonic_s() < deadline_s)
        clock_sleep_s(0.001);
    return folder;
}

void moved_unlock_folder(int *lock)
{
    if (*lock >= 0)
        close(*lock);
    *lock = -1;
}

void moved_start_watching(struct database *database)
{
    database->inode = inode_of(database->path);
    database->wal_inode = inode_of(sqlite3_filename_wal(sqlite3_db_filename(database->sqlite, "main")));
}

const char *moved_set_leftovers_aside(struct pool *pool, const char *file)
{
    const char *wal = pool_format(pool, "%s-wal", file);
    const char *aside = pool_format(pool, "%s.%s", wal, record_new_uuid(pool));
    unlink(pool_format(pool, "%s-shm", file));
    return rename(wal, aside) == 0 ? aside : NULL;
}

static bool has_moved(const struct database *database)
{
    int moved = 0;
    if (database->wal_inode == 0 || !sqlite3_get_autocommit(database->sqlite))
        return false;
    sqlite3_file_control(database->sqlite, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved;
}

/* Leaves a whole copy at `file` if that place is empty, and otherwise at `spare`. The moved file is left
 * whole too, but may be gone: a move to another disk deletes it. */
static bool let_go(struct database *database, struct pool *pool, const char *file, const char *spare,
                   struct error *error)
{
    if (!folder_create(path_folder(pool, file), error) || !log_backup(database, spare, error))
        return false;
    database_settle(database);
    database->folder_lock = moved_lock_folder(pool, file);
    const char *wal = pool_format(pool, "%s-wal", file);
    if (inode_of(wal) == database->wal_inode) {
        unlink(wal);
        unlink(pool_format(pool, "%s-shm", file));
    }
    database_disconnect(database);
    if (!file_exists(file)) {
        moved_set_leftovers_aside(pool, file); /* of a later log that was moved in its turn */
        if (rename(spare, file) == 0)
            output_sync_folder(path_folder(pool, file));
    }
    moved_unlock_folder(&database->folder_lock);
    return true;
}

/* Leaves no half-open connection, so that the next use tries again. */
static bool reconnect(struct database *database, struct error *error)
{
    if (database_connect(database, error))
        return true;
    database_disconnect(database);
    return false;
}

static bool take_in(struct database *database, const char *spare, struct error *error)
{
    int64_t copied = 0;
    struct database *from = database_open(spare, DATABASE_READ, error);
    const bool ok =
        from && log_require_sound(from, NULL, "merged", error) && log_merge(database, from, &copied, error);
    database_close(from);
    if (ok)
        unlink(spare);
    return ok;
}

static bool mend(struct database *database, struct pool *pool, struct error *error)
{
    const char *file = pool_text(pool, sqlite3_db_filename(database->sqlite, "main"));
    const char *spare = pool_format(pool, "%s.%s", file, record_new_uuid(pool));
    if (!let_go(database, pool, file, spare, error))
        return FAIL_WITHIN(error, "the log %s was moved while in use; put it back", database->path);
    if (reconnect(database, error) && (!file_exists(spare) || take_in(database, spare, error)))
        return true;
    return FAIL_WITHIN(error, "the log %s was replaced while in use, and its runs are now in %s",
                       database->path, file_exists(spare) ? spare : file);
}

bool database_follow(struct database *database, struct error *error)
{
    if (!database->sqlite)
        return reconnect(database, error);
    if (!has_moved(database))
        return true;
    /* The working folder was renamed, and the path still leads to the log. */
    if (database->inode != 0 && inode_of(database->path) == database->inode) {
        database_disconnect(database);
        return reconnect(database, error);
    }
    struct pool pool = {0};
    const bool ok = mend(database, &pool, error);
    pool_free(&pool);
    if (ok)
        database->notice =
            pool_format(&database->pool,
                        "the log %s was moved or replaced while in use, so all its runs were put "
                        "back there; to take old runs out of it, use `pixgauge db archive`",
                        database->path);
    return ok;
}
