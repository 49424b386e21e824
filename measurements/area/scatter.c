#include "measurements/area/scatter.h"

#include <gsl/gsl_statistics.h>
#include <math.h>

double scatter_median(double *values, size_t count)
{
    return gsl_stats_median(values, 1, count);
}

double scatter_sigma(double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = fabs(values[i]);
    /* Of normal noise, this keeps all within 4 sigmas. */
    const double wildest = 3.2 * gsl_stats_select(values, 1, count, count * 4 / 5);
    double squares = 0;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (values[i] <= wildest) {
            squares += values[i] * values[i];
            kept++;
        }
    return kept ? sqrt(squares / (double)kept) : 0;
}
