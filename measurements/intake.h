/* Takes in one frame's rows as numbers, and watches for what makes a frame worthless: clipping, a stuck
 * grabber, samples that are not numbers. */
#pragma once

#include <stdint.h>

#include "base/frame.h"
#include "devices/profile.h"
#include "devices/setup.h"
#include "measurements/kernels/kernels.h"

/* From `first` up to, but without, `end`. */
struct span {
    int first, end;
};

/* The samples that a method uses, after skipping and flipping. */
struct region {
    struct span rows;
    struct span columns[2 * MAX_LINE_BLOCKS];
    int column_spans;
};

/* What all the frames of a scene showed. Start from {0}. */
struct audit {
    size_t frames;
    int64_t measured_samples, clipped_samples;
    double max_counts;
    bool has_constant_frame, has_non_finite, exceeds_bits;
    uint64_t *fingerprints; /* one a frame; of its samples, whatever the file's format */
};

void audit_free(struct audit *audit);
bool audits_share_a_frame(const struct audit *a, const struct audit *b);

struct intake {
    struct frame_stream *stream;
    const struct signal *signal;
    const struct kernels *kernels;
    int width, height; /* after skipping */

    int rows_taken;
    double full_scale;
    struct extent extent;
    bool has_non_finite;
    int64_t measured_samples, clipped_samples, zero_samples;
    double pile_counts; /* the highest likely full scale met so far, where bits is unstated */
    int64_t pile_samples;
    struct checksum *fingerprint; /* NULL without an audit */
};

/* Takes over the stream, even on failure: always call intake_close(). */
MUST_CHECK bool intake_open(struct intake *intake, struct frame_stream *stream, const struct signal *signal,
                            struct error *error);

/* For a frame that is to be used, not judged. */
void intake_skip_audit(struct intake *intake);

/* Where the next row belongs, after any flip. */
int intake_next_y(const struct intake *intake);

/* The next row in counts as stored, flipped left to right if the signal says so. */
MUST_CHECK bool intake_row(struct intake *intake, const struct region *region, float *out,
                           struct error *error);

/* Adds the frame to the audit if it was read to its end. A NULL audit drops it. */
void intake_close(struct intake *intake, struct audit *audit);
