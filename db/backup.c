#include "base/file.h"
#include "base/output.h"
#include "db/upkeep.h"

static bool copy_pages(struct database *database, const char *file, const char *path, struct error *error)
{
    sqlite3 *copy = NULL;
    int code = sqlite3_open_v2(file, &copy, SQLITE_OPEN_READWRITE, NULL);
    if (code == SQLITE_OK)
        code = sqlite3_exec(copy, "PRAGMA journal_mode = OFF", NULL, NULL, NULL);
    sqlite3_backup *backup =
        code == SQLITE_OK ? sqlite3_backup_init(copy, "main", database->sqlite, "main") : NULL;
    /* In one step, which reads one moment of the log and holds up no writer. */
    if (backup)
        code = sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
    sqlite3_close(copy);
    return code == SQLITE_DONE ||
           FAIL(error, "cannot copy the log to %s: %s; check that disk, and free some space", path,
                sqlite3_errstr(code));
}

bool log_backup(struct database *database, const char *path, struct error *error)
{
    struct output output;
    if (!output_open_database(&output, path, error))
        return false;
    const bool ok = output.temporary
                        ? copy_pages(database, path_join(&output.pool, ".", output.temporary), path, error)
                        : FAIL(error, "%s is no ordinary file; name one for the backup", path);
    return output_finish(&output, ok, error);
}
