#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_format(struct error *error, const char *format, ...)
{
    /* Through a copy, so that an argument may be the old message. */
    struct error fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    memcpy(error->message, fresh.message, strlen(fresh.message) + 1);
    error->kind = ERROR_INPUT;
}

void error_prefix(struct error *error, const char *format, ...)
{
    char prefix[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    const enum error_kind kind = error->kind;
    error_format(error, "%s: %s", prefix, error->message);
    error->kind = kind;
}

void error_locate(struct error *error, const char *path)
{
    if (strncmp(error->message, path, strlen(path)) != 0)
        error_prefix(error, "%s", path);
}
