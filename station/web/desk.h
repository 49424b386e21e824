/* The operator's desk: what the thread that tests and the thread that serves share. Hold the lock for any
 * member. */
#pragma once

#include <pthread.h>

#include "base/bounds.h"
#include "station/sequences/tester.h"

enum { DEFAULT_MAX_ATTEMPTS = 3 };

struct desk {
    struct attendant attendant;
    pthread_mutex_t lock;
    pthread_cond_t changed;

    /* Set once, before the server starts. */
    const struct trust_rules *rules;
    struct history_scope scope;

    /* An empty text is one that is not set. */
    struct buffer operator_name, lot, override;
    int64_t shift_after_run;

    bool is_testing, is_aborting;
    struct buffer serial, uuid, step;
    int step_number, step_count;
    double started_s;

    /* Numbered, so that a repeated answer cannot confirm the next one. */
    int prompt_number;
    bool is_asking, wants_value;
    struct buffer prompt;
    double answer;

    struct buffer message; /* the last thing that the rig had to tell */
    struct record last;    /* its verdict is VERDICT_NOT_RUN while none is on show */
};

void desk_init(struct desk *desk);
void desk_free(struct desk *desk);

/* NULL clears it. */
void desk_set_text(struct buffer *text, const char *value);

/* NULL if it is empty. */
const char *desk_text(const struct buffer *text);

/* Tests the units that the server hands over, until the program is interrupted. */
void desk_work(struct desk *desk, struct tester *tester);
