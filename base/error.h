/* Errors. A function that can fail returns false (or NULL) and fills in the caller's struct error.
 * A message says where, what, and what to do. */
#pragma once

#include <stdbool.h>

#define MUST_CHECK __attribute__((warn_unused_result))
#define PRINTF_LIKE(format_at, arguments_at) __attribute__((format(printf, format_at, arguments_at)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Who must act. Code that has to tell failures apart asks this, and never reads the message. */
enum error_kind {
    ERROR_INPUT,     /* whoever made a file or a frame, which is wrong or missing */
    ERROR_REQUEST,   /* the caller, who asked for something that there is not */
    ERROR_BENCH,     /* whoever keeps the instruments and their cables */
    ERROR_SYSTEM,    /* whoever keeps the computer: its disk, the log, the installation */
    ERROR_CANCELLED, /* nobody: the work was stopped on request */
};

struct error {
    char message[1024];
    enum error_kind kind;
};

/* The kind becomes ERROR_INPUT. */
void error_format(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* Puts "PREFIX: " in front of the message already there, and keeps the kind. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* error_prefix() with a path, unless the message begins with that already. */
void error_locate(struct error *error, const char *path);

/* All are false, for `return FAIL(...)`. They are macros so that static analysers see that. */
#define FAIL(error, ...) (error_format(error, __VA_ARGS__), false)
#define FAIL_AS(error, of_kind, ...) (error_format(error, __VA_ARGS__), (error)->kind = (of_kind), false)
#define FAIL_WITHIN(error, ...) (error_prefix(error, __VA_ARGS__), false)
