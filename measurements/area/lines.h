/* Rows and columns that stand out from their neighbours. */
#pragma once

#include "measurements/area/grid.h"

enum { LONGEST_WINDOW = 99 };

enum line_direction { LINE_ROW, LINE_COLUMN };

/* A line is bad where, in some plane, it is further from the median of its neighbours than all of these. */
struct line_threshold {
    double fraction; /* of that median */
    double floor;    /* in the signal's unit */
    int window;      /* how many lines of the plane make the neighbourhood */
};

/* Raises excess[y], or excess[x], to the deviation of each bad line: signed, and the largest in any plane.
 * The array has an item for every row or column, and starts as zeros. */
void lines_find(const struct grid *grid, enum line_direction direction, struct line_threshold threshold,
                double *excess);

/* The median of the `window` values about each, with the ends mirrored. The window is odd, and at most
 * LONGEST_WINDOW. */
void running_median(const double *values, int count, int window, double *medians);
