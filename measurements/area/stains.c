#include "measurements/area/stains.h"

#include <gsl/gsl_statistics.h>
#include <math.h>
#include <stdlib.h>

#include "measurements/area/lines.h"
#include "measurements/area/surface.h"

enum { NOISE_SAMPLES = 1024, MOST_BLOCKS_PER_PATCH = 4, LEAST_PATCHES = 7 /* along each axis */ };
static const double noise_margin = 6;

/* The background is a polynomial for the shading, times a running median of what that misses. It is worked
 * out on patches of several blocks. */
struct search {
    struct pool pool;
    const struct grid *grid;
    int patch_blocks;  /* along a side */
    int columns, rows; /* of patches */
    struct surface shading;
    double *patches;
    float *dips; /* for each block, as a fraction */
};

/* A small sensor gets small patches, or there would be too few of them to settle the shading. */
static int patch_blocks_of(const struct grid *grid)
{
    const int shorter = grid->block_columns < grid->block_rows ? grid->block_columns : grid->block_rows;
    int blocks = MOST_BLOCKS_PER_PATCH;
    while (blocks > 1 && shorter / blocks < LEAST_PATCHES)
        blocks /= 2;
    return blocks;
}

static void average_patches(struct search *search)
{
    const struct grid *grid = search->grid;
    const int side = search->patch_blocks;
    search->patches = pool_zeroed(&search->pool, (size_t)search->columns * search->rows, sizeof(double));
    for (int y = 0; y < search->rows * side; y++) {
        const float *block = grid->blocks + y * grid->block_columns;
        double *patches = search->patches + y / side * search->columns;
        for (int column = 0; column < search->columns; column++)
            for (int x = 0; x < side; x++)
                patches[column] += *block++ * (1.0 / (side * side));
    }
}

static double patch_x(const struct search *search, int column)
{
    return surface_coordinate((column + 0.5) * search->patch_blocks, search->grid->block_columns);
}

static double patch_y(const struct search *search, int row)
{
    return surface_coordinate((row + 0.5) * search->patch_blocks, search->grid->block_rows);
}

/* Every patch, or of a large sensor every other. */
static struct surface_points points_to_fit(struct search *search)
{
    const int step = search->columns * search->rows > 1000 ? 2 : 1;
    const struct surface_points points = surface_points_create(
        &search->pool, (search->columns + step - 1) / step, (search->rows + step - 1) / step);
    for (int column = 0; column < points.columns; column++)
        points.x[column] = patch_x(search, column * step);
    for (int row = 0; row < points.rows; row++) {
        points.y[row] = patch_y(search, row * step);
        for (int column = 0; column < points.columns; column++)
            points.levels[row * points.columns + column] =
                search->patches[(row * search->columns + column) * step];
    }
    return points;
}

/* Leaves out patches that lie further than `most_dip` below the fit so far. Tells whether there are any. */
static bool fit_shading(struct search *search, const struct surface_points *points, double most_dip)
{
    bool any_left_out = false;
    for (int row = 0, i = 0; row < points->rows; row++) {
        const struct surface_row shading = surface_along(&search->shading, points->y[row]);
        for (int column = 0; column < points->columns; column++, i++) {
            points->left_out[i] =
                points->levels[i] < surface_at(&shading, points->x[column]) * (1 - most_dip);
            any_left_out |= points->left_out[i];
        }
    }
    search->shading = surface_fit(points);
    return any_left_out;
}

/* Replaces each patch with the lesser of its medians across and down, so that only a dip that is local in
 * both directions stands out. */
static void smooth_patches(struct search *search, int window)
{
    const int columns = search->columns;
    double *across = pool_zeroed(&search->pool, (size_t)columns * search->rows, sizeof(double));
    double *down = pool_zeroed(&search->pool, search->rows, 2 * sizeof(double));
    for (int row = 0; row < search->rows; row++) {
        const struct surface_row shading = surface_along(&search->shading, patch_y(search, row));
        for (int column = 0; column < columns; column++)
            search->patches[row * columns + column] /=
                fmax(surface_at(&shading, patch_x(search, column)), 1e-9);
        running_median(search->patches + row * columns, columns, window, across + row * columns);
    }
    for (int column = 0; column < columns; column++) {
        for (int row = 0; row < search->rows; row++)
            down[row] = search->patches[row * columns + column];
        running_median(down, search->rows, window, down + search->rows);
        for (int row = 0; row < search->rows; row++)
            search->patches[row * columns + column] =
                fmin(across[row * columns + column], down[search->rows + row]);
    }
}

/* Blocks beyond the last whole patch count as its own. */
static int patch_of(const struct search *search, int block, int patches)
{
    const int patch = block >> __builtin_ctz(search->patch_blocks);
    return patch < patches ? patch : patches - 1;
}

/* Gives the dips' noise. */
static double find_dips(struct search *search)
{
    const struct grid *grid = search->grid;
    const int count = grid->block_columns * grid->block_rows;
    const double x_step = 2.0 / grid->block_columns;
    search->dips = pool_zeroed(&search->pool, count, sizeof(float));
    for (int y = 0, i = 0; y < grid->block_rows; y++) {
        const double *patches = search->patches + patch_of(search, y, search->rows) * search->columns;
        const struct surface_row shading =
            surface_along(&search->shading, surface_coordinate(y + 0.5, grid->block_rows));
        for (int x = 0; x < grid->block_columns; x++, i++) {
            const double background =
                surface_at(&shading, (x + 0.5) * x_step - 1) * patches[patch_of(search, x, search->columns)];
            search->dips[i] = background > 0 ? (float)(1 - grid->blocks[i] / background) : 0;
        }
    }
    double steps[NOISE_SAMPLES];
    for (int i = 0; i < NOISE_SAMPLES; i++) {
        const int at = (int)((int64_t)i * (count - 1) / NOISE_SAMPLES);
        steps[i] = fabsf(search->dips[at + 1] - search->dips[at]);
    }
    return gsl_stats_median(steps, 1, NOISE_SAMPLES) * 1.4826 / M_SQRT2;
}

/* Takes in every touching block that dips by `least`, and clears them. In blocks. */
static struct stain flood(struct search *search, int seed, double least, int *stack)
{
    const int columns = search->grid->block_columns;
    struct span across = {columns, 0};
    struct span down = {search->grid->block_rows, 0};
    double depth = search->dips[seed];
    int pending = 0;
    search->dips[seed] = 0;
    for (stack[pending++] = seed; pending > 0;) {
        const int x = stack[--pending] % columns;
        const int y = stack[pending] / columns;
        across = (struct span){x < across.first ? x : across.first, x >= across.end ? x + 1 : across.end};
        down = (struct span){y < down.first ? y : down.first, y >= down.end ? y + 1 : down.end};
        for (int i = 0; i < 9; i++) {
            const int next_x = x + i % 3 - 1;
            const int next_y = y + i / 3 - 1;
            const int next = next_y * columns + next_x;
            if (next_x < 0 || next_x >= columns || next_y < 0 || next_y >= search->grid->block_rows ||
                search->dips[next] < least)
                continue;
            depth = fmax(depth, search->dips[next]);
            search->dips[next] = 0;
            stack[pending++] = next;
        }
    }
    return (struct stain){across.first, down.first, across.end - across.first, down.end - down.first,
                          depth * 100};
}

struct stain_list stains_find(struct grid *grid, const struct method_settings *method)
{
    const int side = patch_blocks_of(grid);
    struct search search = {.grid = grid,
                            .patch_blocks = side,
                            .columns = grid->block_columns / side,
                            .rows = grid->block_rows / side};
    struct stain_list list = {0};
    if (grid->block_columns < MOST_BLOCKS_PER_PATCH || grid->block_rows < MOST_BLOCKS_PER_PATCH)
        return list;
    average_patches(&search);
    /* A deep stain pulls the first fit down, so the fit is repeated without it. */
    const struct surface_points points = points_to_fit(&search);
    fit_shading(&search, &points, 1);
    for (int round = 0; round < 3 && fit_shading(&search, &points, 2 * method->stain_fraction);)
        round++;
    const int window = 2 * (method->stain_max_px / (BLOCK_PX * side)) + 1;
    smooth_patches(&search, window < LONGEST_WINDOW ? window : LONGEST_WINDOW);
    const double threshold = fmax(method->stain_fraction, noise_margin * find_dips(&search));
    const int count = grid->block_columns * grid->block_rows;
    int *stack = NULL;
    for (int i = 0; i < count; i++) {
        if (search.dips[i] < threshold)
            continue;
        stack = stack ? stack : pool_zeroed(&search.pool, count, sizeof *stack);
        const struct stain found = flood(&search, i, threshold / 2, stack);
        /* A long thin one is the edge of a step in the shading, or a bad line. */
        const int longer = found.width > found.height ? found.width : found.height;
        const int shorter = found.width + found.height - longer;
        if (longer * BLOCK_PX <= method->stain_max_px || longer < 5 * shorter)
            *POOL_APPEND(&grid->pool, list.stains, list.count) =
                (struct stain){grid->zones.x.outer.first + found.x * BLOCK_PX,
                               grid->zones.y.outer.first + found.y * BLOCK_PX, found.width * BLOCK_PX,
                               found.height * BLOCK_PX, found.depth_percent};
    }
    pool_free(&search.pool);
    return list;
}
