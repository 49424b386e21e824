/* The colour matrix, from a 24-patch chart. */
#pragma once

#include "devices/registers.h"
#include "measurements/cmos/cmos.h"

/* From white-balanced sensor RGB to linear sRGB. Each row sums to 1, so that grey stays grey. */
struct colour_matrix {
    double rows[3][3];
};

extern const struct colour_matrix colour_identity;

/* Least squares over the patches of `chart`, above `dark`. */
MUST_CHECK bool cmos_fit_colour_matrix(const struct analysis *analysis, struct colour_matrix *matrix,
                                       struct error *error);

/* Adds the sensor's matrix, which goes on to Y, Cb and Cr, as sign and magnitude with 128 for 1. */
MUST_CHECK bool colour_matrix_to_registers(const struct colour_matrix *matrix, const struct register_map *map,
                                           struct pool *pool, struct register_table *table,
                                           struct error *error);

/* How the chart lies in the frame. It can be read up to one tile off centre. */
struct chart_placing {
    enum flip flip;
    int tiles_right, tiles_down;
};

/* The mean CIE76 difference of `chart_corrected` from the chart. */
double cmos_chart_error(const struct analysis *analysis, struct chart_placing placing);
