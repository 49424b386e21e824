/* Stains: local dips that are too wide to be spots and too small to be shading, such as dust's shadow. */
#pragma once

#include "measurements/area/grid.h"

struct stain {
    int x, y, width, height; /* in pixels of the effective area */
    double depth_percent;    /* at its deepest block */
};

struct stain_list {
    struct stain *stains;
    size_t count;
};

/* From the grid's blocks. The list belongs to the grid. */
struct stain_list stains_find(struct grid *grid, const struct method_settings *method);
