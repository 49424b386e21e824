/* A lot's centre and spread as its outliers cannot move them, and the units that stand out from those. */
#pragma once

#include "db/lot.h"

enum { MIN_ROBUST_VALUES = 10, DEFAULT_OUTLIER_SIGMAS = 6 };

struct robust_spread {
    size_t count;
    double median;
    double sigma; /* the interquartile range over 1.349; 0 if the values are too few or too alike to say */
};

/* A NAN value is skipped. */
struct robust_spread robust_spread(const double *values, size_t count);

struct outlier {
    const struct lot_run *run;
    const struct lot_test *test;
    double value, median, sigmas;
};

/* Among the units whose last run passed, the farthest first. The list belongs to the lot. */
struct outlier *lot_outliers(struct lot *lot, double sigmas, size_t *count);
