/* The mean of a scene's frames, row by row, in counts that rise with light. The repeats are read side by
 * side, so that no frame is ever whole in memory. Only a long stack, or one that is upside down, is first
 * added up in one frame. */
#pragma once

#include "measurements/intake.h"

enum { MAX_SIDE_BY_SIDE = 32 };

struct average {
    int width, height;
    const char *name;     /* of the first frame */
    struct region region; /* the caller sets it before the first row */

    struct pool pool;
    struct frame_source *source;
    const struct signal *signal;
    struct audit *audit;
    const struct kernels *kernels;
    struct intake intakes[MAX_SIDE_BY_SIDE];
    int open_count;
    size_t frame_count;
    float *scratch;
    float *stacked;
    int next_row;
};

/* Rewinds the source and starts the audit afresh. Call average_close() whatever the outcome. */
MUST_CHECK bool average_open(struct average *average, struct frame_source *source,
                             const struct signal *signal, struct audit *audit, struct error *error);

MUST_CHECK bool average_row(struct average *average, float *out, struct error *error);

/* Completes the audit. */
void average_close(struct average *average);
