#include <libpq-fe.h>
#include <string.h>

#include "db/plant/postgres.h"

enum { PIECE_BYTES = 1 << 16 };

static bool explain(const PGconn *connection, struct error *error)
{
    const char *message = PQerrorMessage(connection);
    return FAIL(error,
                "the plant's database: %.*s; the runs are safe in the log, so put that right and sync again",
                (int)strcspn(message, "\n"), message);
}

/* libpq quotes what it cannot parse, and takes a password's tail for the host if it has a bare @ or /. */
static bool check_address(const char *url, struct error *error)
{
    PQconninfoOption *options = PQconninfoParse(url, NULL);
    const char *authority = strstr(url, "://");
    const char *at = strrchr(url, '@');
    const bool has_stray_at = authority && at &&
                              memchr(authority + 3, ':', at > authority ? at - authority - 3 : 0) &&
                              authority + 3 + strcspn(authority + 3, "@/") < at;
    const bool ok = options && !has_stray_at;
    PQconninfoFree(options);
    return ok || FAIL(error, "--to is no PostgreSQL address; write postgresql://USER@HOST/DATABASE, with any "
                             "other @ as %%40, and put the password in ~/.pgpass");
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

static void *connect_to(const char *url, struct error *error)
{
    /* The address comes after the time-outs, so that its own win. */
    const char *const keys[] = {"connect_timeout",
                                "keepalives_idle",
                                "tcp_user_timeout",
                                "fallback_application_name",
                                "dbname",
                                "client_encoding",
                                NULL};
    const char *const values[] = {"10", "15", "60000", "pixgauge", url, "UTF8", NULL};
    PGconn *connection = PQconnectdbParams(keys, values, 1);
    if (PQstatus(connection) == CONNECTION_OK) {
        PQsetNoticeProcessor(connection, ignore_notice, NULL);
        return connection;
    }
    explain(connection, error);
    PQfinish(connection);
    return NULL;
}

static bool take_result(PGconn *connection, PGresult *result, struct buffer *value, struct error *error)
{
    const ExecStatusType status = PQresultStatus(result);
    if (status == PGRES_TUPLES_OK && value && PQntuples(result) > 0)
        buffer_add_text(value, PQgetvalue(result, 0, 0));
    PQclear(result);
    return status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK || status == PGRES_COPY_IN ||
           explain(connection, error);
}

static bool execute(void *connection, const char *sql, struct buffer *value, struct error *error)
{
    return take_result(connection, PQexec(connection, sql), value, error);
}

static bool copy(void *connection, const char *sql, const struct buffer *rows, struct error *error)
{
    if (!execute(connection, sql, NULL, error))
        return false;
    for (size_t sent = 0; sent < rows->length; sent += PIECE_BYTES)
        if (PQputCopyData(connection, rows->bytes + sent,
                          (int)(rows->length - sent < PIECE_BYTES ? rows->length - sent : PIECE_BYTES)) != 1)
            return explain(connection, error);
    return (PQputCopyEnd(connection, NULL) == 1 || explain(connection, error)) &&
           take_result(connection, PQgetResult(connection), NULL, error);
}

static void close_connection(void *connection)
{
    PQfinish(connection);
}

const struct postgres_operations postgres_module = {check_address, connect_to, execute, copy,
                                                    close_connection};
