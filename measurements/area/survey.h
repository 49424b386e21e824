/* What the streaming pass keeps for the search for flaws, in counts. Most cells are even, and their means say
 * all that there is to say. Only the rest are kept pixel by pixel. */
#pragma once

#include "measurements/area/grid.h"
#include "measurements/area/lines.h"

enum { MAX_SECTIONS = 8 };

/* The rows, or the columns, each cut into sections along its length. */
struct sections {
    int count;
    int edges[MAX_SECTIONS + 1]; /* in pixels along the line; they are edges of cells too */
    float *sums;                 /* [section][place in the tile, along the line][line] */
    int phases, lines;           /* the last two of those dimensions */
};

struct survey {
    struct pool pool;
    const struct zones *zones;
    const struct kernels *kernels;
    double least_reach; /* no cell of a shorter reach is uneven */

    float **uneven;              /* [cell row][cell column]: the pixels, row by row, or NULL */
    struct sections sections[2]; /* by enum line_direction */
    double *steps[MAX_PLANES];   /* differences between some diagonal neighbours, which show the noise */
    size_t step_count;           /* in each plane */
    int steps_per_cell_row;
};

/* Release it with pool_free(). */
struct survey survey_start(const struct zones *zones, const struct kernels *kernels, double least_reach);

/* Takes row y from its first effective pixel, and gives the sums of its even and odd columns in the zone. */
void survey_row(struct survey *survey, int y, const float *row, double sums[2]);

/* Takes the sums of every column over one row of cells, in one row of the tile. */
void survey_columns(struct survey *survey, int cell_row, int tile_row, const float *sums);

/* Takes a row of cells. `rows` are its pixels, and then a tile's height more. `reaches` are by [plane][cell
 * column]: how far from the cell's mean its furthest sample is. */
void survey_cells(struct survey *survey, int cell_row, const float *const *rows, const float *reaches);

static inline float *sections_sums(const struct sections *sections, int section, int phase)
{
    return sections->sums + ((size_t)section * sections->phases + phase) * sections->lines;
}

/* The one that holds a position along the line. */
int sections_find(const struct sections *sections, int position);
