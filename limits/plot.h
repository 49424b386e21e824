/* Small pictures of a unit, kept with its run so that a report needs no frames. */
#pragma once

#include "limits/record.h"

/* A map of an area sensor, or with one row a profile along a line sensor. */
struct plot {
    const char *scene, *unit;
    int columns, rows;
    double *values;
    int width_px, height_px; /* of the sensor */

    /* Maps: the outer and the inner zone, as left, top, right and bottom. Profiles: the effective pixels as
     * left and right, and the width of a block in zones[1][0]. */
    int zones[2][4];
};

/* To 8 bits between the least and the greatest value. */
void plot_attach(struct record *record, const struct plot *plot);

/* False if the attachment is no plot. The plot belongs to the pool. */
bool plot_from_attachment(struct pool *pool, const struct attachment *attachment, struct plot *plot);
