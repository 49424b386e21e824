/* The smooth shading of one plane of a scene, as it would be without its flaws. */
#pragma once

#include "measurements/area/grid.h"
#include "measurements/area/surface.h"

struct shading {
    struct surface surface;
    double misfit; /* the scatter of the cells about it */
};

/* A step from cell to cell that is less than `least_step` out of line is never taken for a flaw's edge. Flaws
 * scale the light, but add to the dark. */
struct shading shading_of(const struct grid *grid, int plane, bool is_lit, double least_step);

static inline double shading_pixel_coordinate(const struct axis *axis, int pixel)
{
    return surface_coordinate(pixel + 0.5, axis->pixels);
}

static inline double shading_cell_coordinate(const struct axis *axis, int cell)
{
    return surface_coordinate((axis->edges[cell] + axis->edges[cell + 1]) / 2.0, axis->pixels);
}
