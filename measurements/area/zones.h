/* An area sensor's zones and cells. Everything is in pixels of the effective area, on whole tiles. */
#pragma once

#include "devices/layout.h"
#include "measurements/intake.h"

/* One axis. Cell i runs from edges[i] to edges[i + 1]. */
struct axis {
    int pixels; /* the effective area, rounded down to whole tiles */
    int *edges;
    int cell_count;
    struct span outer;       /* in pixels */
    struct span inner_cells; /* in cells */
    struct span centre;      /* in pixels */
};

struct zones {
    struct axis x, y;
    int tile_height;
};

struct zones zones_of(struct pool *pool, const struct profile *profile, const struct layout *layout);
