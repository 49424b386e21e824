/* The middle and the spread of some values, a few of which may be wild. Both reorder them, and need one or
 * more. */
#pragma once

#include <stddef.h>

double scatter_median(double *values, size_t count);

/* The standard deviation about zero. Unlike a median's, it holds where noise is less than a count. The values
 * lose their signs. */
double scatter_sigma(double *values, size_t count);
