/* The border between the host and the engine. Every public function that can fail crosses it here. */
#pragma once

#include "base/frame.h"
#include "base/settings.h"
#include "library/pixgauge.h"

/* Does the work in the engine's own locale and floating-point modes, and survives running out of memory. */
MUST_CHECK enum pixgauge_status call_engine(bool (*work)(void *arguments, struct error *error),
                                            void *arguments, char *message);

/* Gives the status, and writes the text for the host if it has asked for that. */
enum pixgauge_status call_answer(enum pixgauge_status status, const char *text, char *message);

/* Makes the error the caller's, and is false. */
static inline bool call_blame_caller(struct error *error)
{
    error->kind = ERROR_REQUEST;
    return false;
}

/* A handle remembers a call that failed. A caller who overlooked that would otherwise judge by other limits
 * or conditions than it believes. */
struct first_failure {
    bool has_happened;
    char message[PIXGAUGE_MESSAGE_BYTES];
};

void first_failure_note(struct first_failure *failure, enum pixgauge_status status, const char *message);
MUST_CHECK bool first_failure_check(const struct first_failure *failure, const char *handle,
                                    struct error *error);

/* False, blaming the caller, if the argument of that name is NULL. */
MUST_CHECK bool call_require(const void *argument, const char *name, struct error *error);

/* Sets one of a table's keys from a copy of the value. */
MUST_CHECK bool call_set_key(struct pool *pool, struct setting_group group, const char *key,
                             const char *value, struct error *error);

/* A frame as the host describes it. */
struct host_frame {
    const void *samples;
    enum pixgauge_sample type;
    size_t width, height, stride_bytes;
};

/* The samples of the copy belong to the pool. */
MUST_CHECK bool call_copy_frame(struct pool *pool, const struct host_frame *from, struct frame *copy,
                                struct error *error);
