#include "db/connection.h"

static const char *advice_for(int code)
{
    switch (code) {
    case SQLITE_FULL:
    case SQLITE_IOERR:
        return "check the disk, and free some space";
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return "close the program that keeps it locked";
    case SQLITE_CORRUPT:
        return "keep the file, and restore a backup or start a new log with --db";
    case SQLITE_NOTADB:
        return "name a pixgauge log with --db";
    default:
        return "check that its folder exists and can be written, or name another with --db";
    }
}

void database_explain(const struct database *database, struct error *error)
{
    error_format(error, "the log %s: %s; %s", database->path, sqlite3_errmsg(database->sqlite),
                 advice_for(sqlite3_errcode(database->sqlite)));
    error->kind = ERROR_SYSTEM;
}

bool database_execute(struct database *database, const char *sql, struct error *error)
{
    if (sqlite3_exec(database->sqlite, sql, NULL, NULL, NULL) == SQLITE_OK)
        return true;
    database_explain(database, error);
    return false;
}
