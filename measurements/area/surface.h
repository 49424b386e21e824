/* A smooth surface through a frame's levels: a polynomial in x and y, which each run from -1 to 1. */
#pragma once

#include "base/memory.h"

enum { SURFACE_DEGREE = 4 };

struct surface {
    double coefficients[SURFACE_DEGREE + 1][SURFACE_DEGREE + 1]; /* [power of y][power of x] */
};

/* The surface along one row, as a polynomial in x. */
struct surface_row {
    double coefficients[SURFACE_DEGREE + 1];
};

/* Levels on a lattice. */
struct surface_points {
    int columns, rows;
    double *x, *y;
    double *levels; /* [row][column] */
    bool *left_out; /* likewise */
};

struct surface_points surface_points_create(struct pool *pool, int columns, int rows);

/* By least squares. The degree is lowered as far as a small lattice needs. */
struct surface surface_fit(const struct surface_points *points);

/* The same up to some degree, to the slopes across and down between the points of one lattice. Its level in
 * the middle is 0. */
struct surface surface_fit_slopes(const struct surface_points *across, const struct surface_points *down,
                                  int degree);

struct surface_row surface_along(const struct surface *surface, double y);

static inline double surface_at(const struct surface_row *row, double x)
{
    const double *c = row->coefficients;
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])));
}

/* A position between 0 and `length`, as the surface counts it. */
static inline double surface_coordinate(double position, int length)
{
    return 2 * position / length - 1;
}
