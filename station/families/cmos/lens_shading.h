/* Calibrates a sensor's lens shading registers in closed loop. Neither their scale nor how the centre is
 * encoded is known, so the effect of each is measured on the unit. */
#pragma once

#include "base/memory.h"

enum shading_term { TERM_QUARTIC, TERM_SQUARE, TERM_X, TERM_Y, SHADING_TERMS };

/* As the registers hold them, for red, green and blue. */
struct shading_codes {
    int terms[3][SHADING_TERMS];
    int shift;
};

struct shading_bench {
    int cell_count;
    const double *x, *y; /* of each cell, from the middle of the frame, in half widths */

    /* Writes the codes and takes a new frame: levels[colour * cell_count + cell], above black. */
    bool (*capture)(void *context, const struct shading_codes *codes, double *levels, struct error *error);
    void *context;
};

/* `codes` starts with the shift that the sensor has, and ends as the best that was seen. It takes at most 80
 * captures, and fails only if one does. */
MUST_CHECK bool lens_shading_calibrate(const struct shading_bench *bench, struct shading_codes *codes,
                                       struct error *error);
