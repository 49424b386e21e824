#include "measurements/area/stains.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_statistics.h>
#include <math.h>
#include <stdlib.h>

#include "measurements/area/lines.h"

enum { DEGREE = 4, TERMS = (DEGREE + 1) * (DEGREE + 2) / 2, BLOCKS_PER_PATCH = 4, NOISE_SAMPLES = 1024 };
static const double noise_margin = 6;

/* The background is a polynomial for the shading, times a running median of what that misses. It is worked
 * out on patches of several blocks. */
struct search {
    struct pool pool;
    const struct grid *grid;
    int columns, rows;                           /* of patches */
    double coefficients[DEGREE + 1][DEGREE + 1]; /* [power of y][power of x] */
    double *patches;
    float *dips; /* for each block, as a fraction */
};

static double from_middle(double position, int length)
{
    return 2 * position / length - 1;
}

static void average_patches(struct search *search)
{
    const struct grid *grid = search->grid;
    search->patches = pool_zeroed(&search->pool, (size_t)search->columns * search->rows, sizeof(double));
    for (int y = 0; y < search->rows * BLOCKS_PER_PATCH; y++)
        for (int x = 0; x < search->columns * BLOCKS_PER_PATCH; x++)
            search->patches[y / BLOCKS_PER_PATCH * search->columns + x / BLOCKS_PER_PATCH] +=
                grid->blocks[y * grid->block_columns + x] * (1.0 / (BLOCKS_PER_PATCH * BLOCKS_PER_PATCH));
}

/* The shading along one line, as a polynomial in x. */
static void shading_along(const struct search *search, double block_y, double in_x[DEGREE + 1])
{
    const double y = from_middle(block_y, search->grid->block_rows);
    for (int i = 0; i <= DEGREE; i++) {
        in_x[i] = 0;
        for (int j = DEGREE; j >= 0; j--)
            in_x[i] = in_x[i] * y + search->coefficients[j][i];
    }
}

static double shading_at(const double in_x[DEGREE + 1], double x)
{
    return in_x[0] + x * (in_x[1] + x * (in_x[2] + x * (in_x[3] + x * in_x[4])));
}

/* Leaves out patches that lie further than `most_dip` below the fit so far, and gives how many are that far.
 */
static int fit_shading(struct search *search, double most_dip)
{
    int left_out = 0;
    double normal[TERMS][TERMS] = {{0}};
    double solution[TERMS] = {0};
    const int step = search->columns * search->rows > 1000 ? 2 : 1;
    for (int row = 0; row < search->rows; row += step) {
        double in_x[DEGREE + 1];
        shading_along(search, (row + 0.5) * BLOCKS_PER_PATCH, in_x);
        for (int column = 0; column < search->columns; column += step) {
            const double x = from_middle((column + 0.5) * BLOCKS_PER_PATCH, search->grid->block_columns);
            const double y = from_middle((row + 0.5) * BLOCKS_PER_PATCH, search->grid->block_rows);
            if (search->patches[row * search->columns + column] < shading_at(in_x, x) * (1 - most_dip)) {
                left_out++;
                continue;
            }
            double terms[TERMS] = {0};
            double of_y = 1;
            for (int j = 0, n = 0; j <= DEGREE; j++) {
                for (int i = 0; i + j <= DEGREE; i++, n++)
                    terms[n] = i == 0 ? of_y : terms[n - 1] * x;
                of_y *= y;
            }
            for (int a = 0; a < TERMS; a++) {
                solution[a] += terms[a] * search->patches[row * search->columns + column];
                for (int b = 0; b <= a; b++)
                    normal[a][b] += terms[a] * terms[b];
            }
        }
    }
    for (int a = 0; a < TERMS; a++)
        normal[a][a] += 1e-6; /* keeps a frame of very few patches solvable */
    gsl_matrix_view matrix = gsl_matrix_view_array(&normal[0][0], TERMS, TERMS);
    gsl_vector_view vector = gsl_vector_view_array(solution, TERMS);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector);
    for (int j = 0, n = 0; j <= DEGREE; j++)
        for (int i = 0; i + j <= DEGREE; i++)
            search->coefficients[j][i] = solution[n++];
    return left_out;
}

/* Replaces each patch with the lesser of its medians across and down, so that only a dip that is local in
 * both directions stands out. */
static void smooth_patches(struct search *search, int window)
{
    const int columns = search->columns;
    double *across = pool_zeroed(&search->pool, (size_t)columns * search->rows, sizeof(double));
    double *down = pool_zeroed(&search->pool, search->rows, 2 * sizeof(double));
    for (int row = 0; row < search->rows; row++) {
        double in_x[DEGREE + 1];
        shading_along(search, (row + 0.5) * BLOCKS_PER_PATCH, in_x);
        for (int column = 0; column < columns; column++)
            search->patches[row * columns + column] /= fmax(
                shading_at(in_x, from_middle((column + 0.5) * BLOCKS_PER_PATCH, search->grid->block_columns)),
                1e-9);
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

static int patch_of(int block, int patches)
{
    return block / BLOCKS_PER_PATCH < patches ? block / BLOCKS_PER_PATCH : patches - 1;
}

/* Gives the dips' noise. */
static double find_dips(struct search *search)
{
    const struct grid *grid = search->grid;
    const int count = grid->block_columns * grid->block_rows;
    const double x_step = 2.0 / grid->block_columns;
    search->dips = pool_zeroed(&search->pool, count, sizeof(float));
    for (int y = 0, i = 0; y < grid->block_rows; y++) {
        const double *patches = search->patches + patch_of(y, search->rows) * search->columns;
        double in_x[DEGREE + 1];
        shading_along(search, y + 0.5, in_x);
        for (int x = 0; x < grid->block_columns; x++, i++) {
            const double background =
                shading_at(in_x, (x + 0.5) * x_step - 1) * patches[patch_of(x, search->columns)];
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
    struct search search = {.grid = grid,
                            .columns = grid->block_columns / BLOCKS_PER_PATCH,
                            .rows = grid->block_rows / BLOCKS_PER_PATCH};
    struct stain_list list = {0};
    if (search.columns == 0 || search.rows == 0)
        return list;
    average_patches(&search);
    /* A deep stain pulls the first fit down, so the fit is repeated without it. */
    fit_shading(&search, 1);
    for (int round = 0; round < 3 && fit_shading(&search, 2 * method->stain_fraction) > 0;)
        round++;
    smooth_patches(&search, 2 * (method->stain_max_px / (BLOCK_PX * BLOCKS_PER_PATCH)) + 1);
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
