/* The operator's desk: what the thread that tests and the thread that serves share. Hold the lock for any
 * member. */
#pragma once

#include <pthread.h>

#include "base/bounds.h"
#include "station/sequences/tester.h"

struct desk {
    struct attendant attendant;
    pthread_mutex_t lock;
    pthread_cond_t changed;

    /* The tester's own. The server changes it only while no unit is being tested. */
    struct admission *admission;
    const char *limits_origin;

    /* An empty text is one that is not set. */
    struct buffer operator_name, lot;
    int64_t shift_after_run;

    bool is_testing, is_aborting;
    bool may_be_live; /* the rig could not be made safe */
    struct buffer serial, uuid, step;
    int step_number, step_count;
    double started_s;

    /* Numbered, so that a repeated answer cannot confirm the next one. */
    int prompt_number;
    bool is_asking, wants_value;
    bool is_confirming; /* the answer has been typed, and is on show */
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
