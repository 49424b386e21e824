#include "db/database.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/embedded.h"
#include "base/file.h"
#include "db/moved.h"
#include "db/order.h"
#include "db/seal.h"
#include "db/unit.h"

enum {
    APPLICATION_ID = 0x50784761, /* "PxGa" */
    WAIT_FOR_WRITERS_MS = 30000,
};

const char *database_path(const char *path)
{
    const char *setting = getenv("PIXGAUGE_DB");
    if (path)
        return path;
    return setting && *setting ? setting : "pixgauge.db";
}

bool database_begin(struct database *database, struct error *error)
{
    if (!database_follow(database, error))
        return false;
    struct query query = query_start(database, "BEGIN IMMEDIATE");
    return query_run(&query, error);
}

bool database_begin_reading(struct database *database, struct error *error)
{
    return database_follow(database, error) && database_execute(database, "BEGIN", error);
}

bool database_end(struct database *database, bool ok, struct error *error)
{
    if (ok) {
        struct query query = query_start(database, "COMMIT");
        ok = query_run(&query, error);
    }
    if (!ok && !sqlite3_get_autocommit(database->sqlite))
        sqlite3_exec(database->sqlite, "ROLLBACK", NULL, NULL, NULL);
    return ok && database_follow(database, error);
}

void database_settle(struct database *database)
{
    if (database->sqlite)
        sqlite3_wal_checkpoint_v2(database->sqlite, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
}

/* db/migrations/N.sql takes the log from format N - 1 to N. NULL beyond the newest. */
static const char *migration(int64_t version)
{
    char path[64];
    snprintf(path, sizeof path, "db/migrations/%03d.sql", (int)version);
    const struct embedded_file *file = embedded_find(path);
    return file ? file->text : NULL;
}

/* 0 for a file with nothing in it yet. */
static bool read_version(struct database *database, int64_t *version, struct error *error)
{
    struct query query =
        query_start(database, "SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_master) "
                              "FROM pragma_application_id, pragma_user_version");
    query_next(&query);
    const int64_t application = query_whole(&query);
    *version = query_whole(&query);
    const bool is_empty = !query_whole(&query) && application == 0 && *version == 0;
    if (!query_finish(&query, error))
        return false;
    if (!is_empty && (application != APPLICATION_ID || *version < 1))
        return FAIL(error,
                    "%s is another program's database, not a pixgauge log; name another file with --db",
                    database->path);
    if (!is_empty && !migration(*version))
        return FAIL(error, "the log %s has format %d, which is newer than this program; upgrade pixgauge",
                    database->path, (int)*version);
    return true;
}

/* The switch fails at once, without waiting, while another process is making the same switch. */
static bool use_write_ahead_log(struct database *database, struct error *error)
{
    const double deadline_s = clock_monotonic_s() + WAIT_FOR_WRITERS_MS / 1000.0;
    while (!database_execute(database, "PRAGMA journal_mode = WAL", error)) {
        if (sqlite3_errcode(database->sqlite) != SQLITE_BUSY || clock_monotonic_s() > deadline_s)
            return false;
        clock_sleep_s(0.002);
    }
    return true;
}

static bool migrate(struct database *database, struct error *error)
{
    if (!use_write_ahead_log(database, error) || !database_begin(database, error))
        return false;
    int64_t version = 0;
    bool ok = read_version(database, &version, error); /* again: another process may have got here first */
    const bool is_of_format_1 = version == 1;
    for (; ok && migration(version + 1); version++)
        ok = database_execute(database, migration(version + 1), error);
    ok = ok && (!is_of_format_1 || seal_upgrade(database, error));
    ok = ok &&
         database_execute(database,
                          pool_format(&database->pool, "PRAGMA application_id = %d; PRAGMA user_version = %d",
                                      APPLICATION_ID, (int)version),
                          error);
    if (!database_end(database, ok, error))
        return false;
    database_settle(database);
    return true;
}

static int wait_for_writer(void *unused, int attempts)
{
    /* Short even pauses: SQLite's own grow to 100 ms, in which busier writers always get in first. */
    (void)unused;
    clock_sleep_s(0.001);
    return attempts < WAIT_FOR_WRITERS_MS;
}

/* Even a reader makes files beside a log. Where it cannot, and no writer has left any, the log is read as it
 * lies. */
static const char *file_to_open(struct database *database)
{
    struct pool *pool = &database->pool;
    /* Through "./", so that no name can mean a database in memory or a URI. */
    const char *file = path_join(pool, ".", database->path);
    if (database->access == DATABASE_APPEND || access(path_folder(pool, file), W_OK) == 0 ||
        file_exists(pool_format(pool, "%s-wal", file)))
        return file;
    struct buffer uri = {0};
    buffer_add_text(&uri, "file:");
    for (; *file; file++)
        buffer_format(&uri, "%%%02X", (unsigned char)*file);
    buffer_add_text(&uri, "?immutable=1");
    return buffer_finish(&uri, pool);
}

static bool open_file(struct database *database, const char *file, int flags, struct error *error)
{
    flags |= SQLITE_OPEN_READWRITE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(file, &database->sqlite, flags, NULL) != SQLITE_OK ||
        unit_add_functions(database->sqlite) != SQLITE_OK ||
        order_add_functions(database->sqlite) != SQLITE_OK) {
        database_explain(database, error);
        return false;
    }
    sqlite3_busy_handler(database->sqlite, wait_for_writer, NULL);
    return true;
}

/* Goes on in a temporary file, which SQLite removes. */
static bool turn_to_private_copy(struct database *database, struct error *error)
{
    struct database copy = {.path = database->path};
    bool ok = open_file(&copy, "", SQLITE_OPEN_CREATE, error);
    sqlite3_backup *backup = ok ? sqlite3_backup_init(copy.sqlite, "main", database->sqlite, "main") : NULL;
    const int code = backup ? sqlite3_backup_step(backup, -1) : SQLITE_NOMEM;
    sqlite3_backup_finish(backup);
    if (ok && code != SQLITE_DONE)
        ok = FAIL(
            error,
            "the log %s has an older format, and cannot be copied to read it: %s; free some space in $TMPDIR",
            database->path, sqlite3_errstr(code));
    database_disconnect(database);
    database->sqlite = copy.sqlite;
    return ok;
}

static bool bring_up_to_date(struct database *database, struct error *error)
{
    const bool must_stay =
        database->access == DATABASE_PEEK ||
        (database->access == DATABASE_READ && sqlite3_db_readonly(database->sqlite, "main"));
    return (!must_stay || turn_to_private_copy(database, error)) && migrate(database, error);
}

static void clear_place(struct database *database)
{
    const char *aside = moved_set_leftovers_aside(&database->pool, database->path);
    if (aside)
        database->notice = pool_format(
            &database->pool,
            "the log %s was moved or deleted without being closed, so a new one is begun; if the old one "
            "lacks its last runs, put %s beside it, under its name and \"-wal\"",
            database->path, aside);
}

static bool open_and_read_version(struct database *database, int64_t *version, struct error *error)
{
    const bool is_new = !file_exists(database->path);
    if (is_new && database->access != DATABASE_APPEND)
        return FAIL(error, "there is no log at %s; name one with --db or $PIXGAUGE_DB", database->path);
    if (is_new)
        clear_place(database);
    if (!open_file(database, file_to_open(database), is_new ? SQLITE_OPEN_CREATE : 0, error))
        return false;
    sqlite3_db_config(database->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (!read_version(database, version, error))
        return false;
    sqlite3_db_config(database->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    return database_execute(database, "PRAGMA synchronous = FULL", error);
}

struct connecting {
    struct database *database;
    struct error *error;
    bool ok;
};

static void connect_under_lock(void *argument)
{
    struct connecting *job = argument;
    struct database *database = job->database;
    int64_t version = 0;
    job->ok = open_and_read_version(database, &version, job->error);
    if (job->ok && migration(version + 1)) {
        if (version > 0)
            moved_unlock_folder(&database->folder_lock); /* its files are open, and this may take long */
        job->ok = bring_up_to_date(database, job->error);
    }
    if (job->ok && database->access == DATABASE_APPEND)
        moved_start_watching(database);
}

/* A process that outlives running out of memory must not be left holding locks that other stations wait for.
 */
bool database_connect(struct database *database, struct error *error)
{
    struct connecting job = {.database = database, .error = error};
    database->folder_lock = moved_lock_folder(&database->pool, database->path);
    const bool had_memory = memory_attempt(connect_under_lock, &job);
    moved_unlock_folder(&database->folder_lock);
    if (!had_memory) {
        database_abandon(database);
        memory_exhausted();
    }
    return job.ok;
}

void database_abandon(struct database *database)
{
    if (database->sqlite && !sqlite3_get_autocommit(database->sqlite))
        sqlite3_exec(database->sqlite, "ROLLBACK", NULL, NULL, NULL);
    database_disconnect(database);
    moved_unlock_folder(&database->folder_lock);
}

void database_disconnect(struct database *database)
{
    for (int i = 0; i < database->cached_count; i++)
        sqlite3_finalize(database->cache[i].statement);
    sqlite3_close(database->sqlite);
    database->sqlite = NULL;
    database->cached_count = 0;
    database->inode = database->wal_inode = 0;
}

struct database *database_open(const char *path, enum database_access access, struct error *error)
{
    struct database *database = memory_zeroed(1, sizeof *database);
    database->path = pool_text(&database->pool, path);
    database->access = access;
    database->folder_lock = -1;
    if (database_connect(database, error))
        return database;
    database_close(database);
    return NULL;
}

void database_close(struct database *database)
{
    struct error error;
    if (!database)
        return;
    /* SQLite would close a moved log without its newest commits. */
    if (database->sqlite && !database_follow(database, &error))
        database_settle(database);
    database_disconnect(database);
    pool_free(&database->pool);
    free(database);
}
