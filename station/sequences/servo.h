/* Brings a level to its target with one setting whose response rises but is not known to be linear. */
#pragma once

#include "station/sequences/tester.h"

struct servo {
    /* Applies a setting and measures the level. */
    bool (*trial)(void *context, double setting, double *level, struct error *error);
    void *context;
    double target, tolerance; /* the tolerance as a fraction */
    double max_setting;
};

enum servo_outcome { SERVO_ON_TARGET, SERVO_OFF_TARGET, SERVO_NO_RESPONSE };

/* A level under this fraction of the target is no signal at all. */
extern const double servo_silent_fraction;

/* Ends within a fixed number of trials, the last of which still applies and is at *setting. `memory` starts
 * as zeros, and is updated only on success. */
MUST_CHECK bool servo_run(const struct servo *servo, struct servo_memory *memory, double *setting,
                          enum servo_outcome *outcome, struct error *error);
