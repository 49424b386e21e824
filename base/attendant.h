/* Whoever the engine works for: a terminal, the operator's screen, or a program. The engine says everything
 * through it, and stops when it asks. Work that has an attendant of its own is cancelled by itself. */
#pragma once

#include <stdbool.h>

struct attendant {
    void (*tell)(struct attendant *self, const char *message);

    /* Asked often, and by several threads at once. */
    bool (*wants_abort)(struct attendant *self);

    /* The rest is needed only where there is a rig. */

    /* Waits until the request is confirmed, with a number if `answer` is not NULL. False if it is not. */
    bool (*ask)(struct attendant *self, const char *request, double *answer);
    void (*show_step)(struct attendant *self, const char *step, int number, int count);

    /* Memory has run out and the process is ending, so it must neither allocate nor take a lock. */
    void (*tell_at_exit)(struct attendant *self, const char *message);
};

static inline void attendant_tell(struct attendant *attendant, const char *message)
{
    attendant->tell(attendant, message);
}

static inline bool attendant_wants_abort(struct attendant *attendant)
{
    return attendant->wants_abort(attendant);
}
