/* The mean of each pixel over a scene's repeats, without the outliers that dust or a cosmic ray leave in a
 * few of them. A line sensor's repeats are its lines. */
#pragma once

#include "measurements/calibration/pixels.h"

struct stack {
    struct pool pool;
    int width, height;
    int count, held_count;
    int dropped_count;   /* so many wholly odd repeats are surely left out */
    float *mean;         /* of the first `count` repeats */
    float *held_mean;    /* of the last `held_count`, plainly; NULL without any */
    double noise_counts; /* temporal, in one repeat; NAN from a single one */
    double full_scale;
    struct audit audit; /* for the caller to conclude */
};

/* A negative `held_count` holds out a few, if there is more than one. Call stack_free() whatever the outcome.
 */
MUST_CHECK bool stack_read(struct stack *stack, struct frame_source *source, const struct profile *profile,
                           const struct signal *signal, int held_count, struct error *error);
void stack_free(struct stack *stack);
