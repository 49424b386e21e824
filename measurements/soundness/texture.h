/* What the grain of a frame's samples gives away: its noise, a wrong coding, or a level at which it clips.
 * Neighbours are two apart, which keeps to one plane of a mosaic. */
#pragma once

#include "measurements/soundness/sketch.h"

struct runs {
    const float *samples;
    int count, length;
};

enum coding {
    CODING_PLAUSIBLE,
    CODING_BYTES_SWAPPED,
    CODING_PACKED_12, /* two samples in three bytes */
    CODING_PACKED_10, /* four in five */
    CODING_SCRAMBLED,
};

struct texture {
    double level;      /* the mean, in counts */
    double grain;      /* the sd between neighbours: temporal noise and fixed pattern together */
    bool is_noisy;     /* as a real sensor's samples are, unless its noise is below one count */
    int idle_low_bits; /* that are clear in every sample of a noisy frame */
    enum coding coding;
};

struct texture texture_of(struct runs runs, const struct frame_format *format);

/* How often a row of samples changes direction. Noise does so two times in three, and shading never. */
struct turns {
    int turning, tried;
};

/* Leaves out samples that equal `but`, and their neighbours. */
void turns_add(struct turns *turns, const float *samples, int count, float but);
bool turns_are_noise(struct turns turns);

/* The highest or the lowest of a frame's measured samples, and how many have just that value. */
struct pile {
    double counts;
    int64_t samples;
};

/* Whether the pile is more than the tail of the samples' own spread. `share` is its part of all the measured
 * ones, and `black` tells of the black columns' noise. */
bool pile_is_clipping(struct pile pile, double share, bool is_bright_end, struct runs runs,
                      struct turns black);
