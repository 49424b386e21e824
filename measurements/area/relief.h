/* A scene less its smooth shading, with a mark on each pixel that stands out from it.
 *
 * Levels are above black, in the signal's unit. A contrast is a departure from the shading: in that unit in
 * the dark, and as a fraction of the shading in the light. */
#pragma once

#include "measurements/area/reduce.h"
#include "measurements/area/shading.h"
#include "measurements/area/survey.h"

/* A pixel is marked beyond this much of its noise. */
static const double relief_mark_sigmas = 3.5;

struct relief {
    struct pool pool;
    const struct reduction *task;
    const struct grid *grid;
    struct survey *survey;
    bool is_lit;

    struct shading shading[MAX_PLANES];
    double noise[MAX_PLANES]; /* of one pixel */

    int8_t **marks;             /* [cell row][cell column]: 1 for bright, -1 for dim, row by row; or NULL */
    int *cell_of_x, *cell_of_y; /* within the outer zone */
};

/* A pixel of the effective area. */
struct place {
    int x, y;
};

/* Marks the pixels, and takes the strongly marked ones out of the survey's sections, so that one hot pixel
 * cannot pass for a faint line. The grid must be finished. Release it with pool_free(). */
struct relief relief_of(const struct reduction *task, const struct grid *grid, struct survey *survey);

struct box relief_cell_box(const struct relief *relief, int cell);
int relief_plane(const struct relief *relief, struct place place);

/* NULL outside the outer zone, and in a cell with no marks. */
int8_t *relief_mark(const struct relief *relief, struct place place);

double relief_shading(const struct relief *relief, struct place place);

/* A pixel of an even cell is taken to be as far from the shading as its cell is. */
double relief_contrast(const struct relief *relief, struct place place);

/* The difference in level that is a contrast of 1. */
double relief_scale(const struct relief *relief, double shading);

/* The least difference in level that is a flaw. */
double relief_floor(const struct relief *relief, double shading);
