#include "db/moved.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/output.h"
#include "db/upkeep.h"
#include "limits/record.h"

/* 0 if there is no such file. */
static uint64_t inode_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_ino : 0;
}

/* Every connection to the moved log mends it, one at a time. Closing the result unlocks. */
static int lock_folder(struct pool *pool, const char *file)
{
    const int folder = open(path_folder(pool, file), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    while (folder >= 0 && flock(folder, LOCK_EX) != 0 && errno == EINTR)
        continue;
    return folder;
}

static void unlock_folder(int folder)
{
    if (folder >= 0)
        close(folder);
}

void moved_start_watching(struct database *database)
{
    database->inode = inode_of(database->path);
    database->wal_inode = inode_of(sqlite3_filename_wal(sqlite3_db_filename(database->sqlite, "main")));
}

void moved_set_leftovers_aside(struct database *database)
{
    struct pool *pool = &database->pool;
    const char *wal = pool_format(pool, "%s-wal", database->path);
    if (!file_exists(wal))
        return;
    const int lock = lock_folder(pool, database->path);
    const char *aside = pool_format(pool, "%s.%s", wal, record_new_uuid(pool));
    if (!file_exists(database->path) && rename(wal, aside) == 0) {
        unlink(pool_format(pool, "%s-shm", database->path));
        database->notice = pool_format(
            pool,
            "the log %s was moved or deleted without being closed, so a new one is begun; if the old one "
            "lacks its last runs, put %s beside it, under its name and \"-wal\"",
            database->path, aside);
    }
    unlock_folder(lock);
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
    if (!log_backup(database, spare, error))
        return false;
    database_settle(database);
    const char *wal = pool_format(pool, "%s-wal", file);
    if (inode_of(wal) == database->wal_inode) {
        unlink(wal);
        unlink(pool_format(pool, "%s-shm", file));
    }
    database_disconnect(database);
    if (!file_exists(file) && rename(spare, file) == 0)
        output_sync_folder(path_folder(pool, file));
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
    const bool has_folder = folder_create(path_folder(pool, file), error);
    const int lock = lock_folder(pool, file);
    const bool is_copied = has_folder && let_go(database, pool, file, spare, error);
    unlock_folder(lock);
    if (!is_copied)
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
    if (inode_of(database->path) == database->inode) {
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
