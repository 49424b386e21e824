#include "reports/statistics/robust.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

/* Selection takes linear time, where a sort would not. It reorders the values. */
static double quantile(double *values, size_t count, double share)
{
    const double position = share * (double)(count - 1);
    const size_t below = (size_t)position;
    const double low = gsl_stats_select(values, 1, count, below);
    return below + 1 < count ? low + (position - (double)below) *
                                         (gsl_stats_min(values + below + 1, 1, count - below - 1) - low)
                             : low;
}

struct robust_spread robust_spread(const double *values, size_t count)
{
    struct robust_spread spread = {.median = NAN};
    double *present = memory_zeroed(count, sizeof *present);
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            present[spread.count++] = values[i];
    if (spread.count > 0)
        spread.median = quantile(present, spread.count, 0.5);
    if (spread.count >= MIN_ROBUST_VALUES) {
        const double upper = quantile(present, spread.count, 0.75);
        spread.sigma = (upper - quantile(present, spread.count, 0.25)) / 1.349;
    }
    free(present);
    return spread;
}

static int farthest_first(const void *left, const void *right)
{
    const double a = fabs(((const struct outlier *)left)->sigmas);
    const double b = fabs(((const struct outlier *)right)->sigmas);
    return (a < b) - (a > b);
}

struct outlier *lot_outliers(struct lot *lot, double sigmas, size_t *count)
{
    struct outlier *outliers = NULL;
    *count = 0;
    for (const struct lot_test *test = lot->tests; test < lot->tests + lot->test_count; test++) {
        const struct robust_spread spread = robust_spread(test->values, lot->unit_count);
        for (size_t i = 0; spread.sigma > 0 && i < lot->unit_count; i++) {
            const double distance = (test->values[i] - spread.median) / spread.sigma;
            if (fabs(distance) > sigmas && lot->units[i].last->verdict == VERDICT_PASS)
                *POOL_APPEND(&lot->pool, outliers, *count) =
                    (struct outlier){lot->units[i].last, test, test->values[i], spread.median, distance};
        }
    }
    if (outliers)
        qsort(outliers, *count, sizeof *outliers, farthest_first);
    return outliers;
}
