/* A sensor's fixed pattern is its fingerprint. Two pictures that share their grain were taken by the same
 * pixels, whatever else they show. */
#pragma once

#include "devices/profile.h"

/* Where a picture's grain is looked at: a part in its middle, or all of a single row. */
struct grain_window {
    int left, top, width, height;
    int plane_rows; /* from one row to the next of the same plane; 0 for a single row */
};

struct grain_window grain_window_of(const struct profile *profile, int width, int height, int most_side);

struct grain_likeness {
    double sigmas; /* about 1 either way between strangers; a few wild pixels cannot raise it */
    double slope;  /* how much of the second's grain the first has */
};

/* Enough to rule out chance. */
enum { GRAIN_ALIKE_SIGMAS = 8 };

/* Both hold just the window. Samples that are NAN are left out. */
struct grain_likeness grain_compare(struct grain_window window, const float *first, const float *second);
