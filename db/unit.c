#include "db/unit.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

static void tidy_spaces(char *text)
{
    char *end = text;
    for (const char *at = text; *at; at++)
        if (*at != ' ' || (end > text && at[1] != ' ' && at[1] != '\0'))
            *end++ = *at;
    *end = '\0';
}

static const char *normalised(struct pool *pool, const char *serial, bool folds_case)
{
    const int options = UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT |
                        UTF8PROC_IGNORE | UTF8PROC_STRIPCC | (folds_case ? UTF8PROC_CASEFOLD : 0);
    utf8proc_uint8_t *mapped = NULL;
    const utf8proc_ssize_t length =
        utf8proc_map((const utf8proc_uint8_t *)serial, 0, &mapped, (utf8proc_option_t)options);
    if (length == UTF8PROC_ERROR_NOMEM)
        memory_exhausted();
    char *text = pool_format(pool, "%s", length < 0 ? serial : (const char *)mapped);
    free(mapped);
    tidy_spaces(text);
    return text;
}

const char *serial_form(struct pool *pool, const char *serial)
{
    return normalised(pool, serial, false);
}

const char *serial_key(struct pool *pool, const char *serial)
{
    return normalised(pool, serial, true);
}

bool serials_match(const char *a, const char *b, bool case_matters)
{
    struct pool pool = {0};
    const bool match =
        a && b && strcmp(normalised(&pool, a, !case_matters), normalised(&pool, b, !case_matters)) == 0;
    pool_free(&pool);
    return match;
}

struct normalising {
    struct pool pool;
    const char *serial;
    bool folds_case;
};

static void normalise(void *argument)
{
    struct normalising *job = argument;
    job->serial = normalised(&job->pool, job->serial, job->folds_case);
}

/* SQLite must be left by returning, even when memory runs out. */
static void give_normalised(sqlite3_context *context, sqlite3_value *value, bool folds_case)
{
    struct normalising job = {.serial = (const char *)sqlite3_value_text(value), .folds_case = folds_case};
    if (job.serial && memory_attempt(normalise, &job))
        sqlite3_result_text(context, job.serial, -1, SQLITE_TRANSIENT);
    else if (sqlite3_value_type(value) != SQLITE_NULL)
        sqlite3_result_error_nomem(context);
    pool_free(&job.pool);
}

static void sql_serial_form(sqlite3_context *context, int count, sqlite3_value **values)
{
    (void)count;
    give_normalised(context, values[0], false);
}

static void sql_serial_key(sqlite3_context *context, int count, sqlite3_value **values)
{
    (void)count;
    give_normalised(context, values[0], true);
}

int unit_add_functions(sqlite3 *sqlite)
{
    const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC;
    const int code =
        sqlite3_create_function(sqlite, "serial_form", 1, flags, NULL, sql_serial_form, NULL, NULL);
    if (code != SQLITE_OK)
        return code;
    return sqlite3_create_function(sqlite, "serial_key", 1, flags, NULL, sql_serial_key, NULL, NULL);
}
