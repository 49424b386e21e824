/* The bars of an MTF target, in a line of pixels as percent of white. */
#pragma once

#include "measurements/region.h"

/* Of one stretch of the line. */
struct bars {
    struct span pixels;
    double cycles_per_px; /* NAN where no frequency stands out, as in a stretch that is blurred */
    double swing_percent;
};

struct bar_survey {
    struct bars *stretches;
    int count;
    double cycles_per_px; /* the median of those that have one; or NAN */
};

/* The survey belongs to the pool. */
struct bar_survey bars_survey(struct pool *pool, const double *percents, struct span pixels);

/* From trough to crest, of the sine at that frequency that fits best. */
double bars_fit_swing(const double *percents, struct span pixels, double cycles_per_px);
