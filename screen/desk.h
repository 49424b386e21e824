/* The operator's desk: what the thread that tests and the thread that serves share. Hold the lock for any
 * member. */
#pragma once

#include <pthread.h>

#include "base/bounds.h"
#include "station/sequences/tester.h"

struct desk {
    struct attendant attendant;
    struct attendant *host; /* is told all that the operator is; its abort closes the desk */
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

void desk_init(struct desk *desk, struct attendant *host);
void desk_free(struct desk *desk);

/* NULL clears it. */
void desk_set_text(struct buffer *text, const char *value);

/* NULL if it is empty. */
const char *desk_text(const struct buffer *text);

bool desk_is_closing(const struct desk *desk);

/* The testing thread calls these in turn, without the lock. The first waits for the server to hand over a
 * unit, and is false once the desk has closed. The last takes over the record. */
bool desk_await_unit(struct desk *desk, struct tester *tester);
struct record desk_test_unit(struct desk *desk, struct tester *tester);
void desk_show_unit(struct desk *desk, const struct tester *tester, struct record record);
