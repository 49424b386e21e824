/* A surface fitted to the cells' levels would bend into a large patch, or run wild over it if its cells were
 * left out. So it is fitted to the slopes between the cells, of which a patch spoils only those across its
 * edge. */
#include "measurements/area/shading.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>
#include <math.h>
#include <string.h>

#include "measurements/area/lines.h"
#include "measurements/area/scatter.h"

enum { MOST_CELLS = 18 /* along each axis */, STEPS_IN_LINE = 5, MOST_ROUNDS = 5 };

static const double edge_sigmas = 4;

/* Cells with less of the usual light than this say nothing of the shading. */
static const double dead_share = 0.2;

static int fitted_cell(const struct axis *axis, int index, int count)
{
    return count > 1 ? index * (axis->cell_count - 1) / (count - 1) : 0;
}

static struct surface_points cells_to_fit(struct pool *pool, const struct grid *grid, int plane)
{
    const struct axis *x = &grid->zones.x;
    const struct axis *y = &grid->zones.y;
    const struct surface_points cells =
        surface_points_create(pool, x->cell_count < MOST_CELLS ? x->cell_count : MOST_CELLS,
                              y->cell_count < MOST_CELLS ? y->cell_count : MOST_CELLS);
    for (int column = 0; column < cells.columns; column++) {
        const int across = fitted_cell(x, column, cells.columns);
        cells.x[column] = shading_cell_coordinate(x, across);
        for (int row = 0; row < cells.rows; row++) {
            const int down = fitted_cell(y, row, cells.rows);
            const double level =
                grid->cells[((size_t)down * x->cell_count + across) * grid->plane_count + plane];
            cells.y[row] = shading_cell_coordinate(y, down);
            cells.levels[row * cells.columns + column] =
                isfinite(level) ? level : 0; /* it may be all spots */
        }
    }
    return cells;
}

/* From each cell to the next below, or to the right. */
static struct surface_points slopes_of(struct pool *pool, const struct surface_points *cells, bool down)
{
    const bool right = !down;
    const struct surface_points slopes =
        surface_points_create(pool, cells->columns - right, cells->rows - down);
    for (int row = 0; row < slopes.rows; row++) {
        slopes.y[row] = (cells->y[row] + cells->y[row + down]) / 2;
        for (int column = 0; column < slopes.columns; column++) {
            const int from = row * cells->columns + column;
            const int to = from + (down ? cells->columns : 1);
            const double distance =
                down ? cells->y[row + 1] - cells->y[row] : cells->x[column + 1] - cells->x[column];
            slopes.x[column] = (cells->x[column] + cells->x[column + right]) / 2;
            slopes.levels[row * slopes.columns + column] =
                (cells->levels[to] - cells->levels[from]) / distance;
            slopes.left_out[row * slopes.columns + column] = cells->left_out[from] || cells->left_out[to];
        }
    }
    return slopes;
}

static void find_residuals(const struct surface_points *cells, const struct surface *surface,
                           double *residuals)
{
    for (int row = 0, i = 0; row < cells->rows; row++) {
        const struct surface_row along = surface_along(surface, cells->y[row]);
        for (int column = 0; column < cells->columns; column++, i++)
            residuals[i] = cells->levels[i] - surface_at(&along, cells->x[column]);
    }
}

/* How far each of a line's steps is from the median of those about it. `stride` is from a cell to the next.
 */
static void find_jolts(const double *cells, int stride, int step_count, double *jolts, int jolt_stride)
{
    double steps[MOST_CELLS] = {0};
    double medians[MOST_CELLS];
    const int window = step_count < STEPS_IN_LINE ? (step_count - 1) | 1 : STEPS_IN_LINE;
    for (int i = 0; i < step_count; i++)
        steps[i] = cells[(i + 1) * stride] - cells[i * stride];
    running_median(steps, step_count, window, medians);
    /* Mirrored, a step near the end would be its own neighbour. */
    for (int i = 0; i < step_count; i++) {
        const int inward = i < window / 2 ? window / 2 : i;
        const int last = step_count - 1 - window / 2;
        jolts[i * jolt_stride] = fabs(steps[i] - medians[inward < last ? inward : last]);
    }
}

/* `residuals` are the cells' levels less the main bow of the shading. Gives how many slopes cross an edge. */
static size_t leave_out_edges(struct pool *pool, const struct surface_points *slopes, bool down,
                              const double *residuals, double least_step)
{
    const size_t count = (size_t)slopes->columns * slopes->rows;
    if (count == 0)
        return 0;
    double *jolts = pool_zeroed(pool, count, sizeof *jolts);
    for (int column = 0; down && column < slopes->columns; column++)
        find_jolts(residuals + column, slopes->columns, slopes->rows, jolts + column, slopes->columns);
    for (int row = 0; !down && row < slopes->rows; row++)
        find_jolts(residuals + row * (slopes->columns + 1), 1, slopes->columns, jolts + row * slopes->columns,
                   1);
    const double sigma = 1.4826 * scatter_median(pool_copy(pool, jolts, count, sizeof *jolts), count);
    const double furthest = fmax(edge_sigmas * sigma, least_step);
    size_t edges = 0;
    for (size_t i = 0; i < count; i++)
        if (jolts[i] > furthest) {
            slopes->left_out[i] = true;
            edges++;
        }
    return edges;
}

/* The middle of the closest-packed levels, just under half of them. In a frame whose halves differ, a median
 * would be that of the cells on the border. */
static double commonest_level(double *levels, size_t count)
{
    const size_t span = count * 9 / 20;
    size_t best = 0;
    gsl_sort(levels, 1, count);
    for (size_t i = 1; i + span < count; i++)
        if (levels[i + span] - levels[i] < levels[best + span] - levels[best])
            best = i;
    return levels[best + span / 2];
}

static struct surface fit_between_edges(struct pool *pool, const struct surface_points *cells,
                                        double least_step)
{
    const size_t count = (size_t)cells->columns * cells->rows;
    struct surface_points across = slopes_of(pool, cells, false);
    struct surface_points down = slopes_of(pool, cells, true);
    double *residuals = pool_zeroed(pool, count, sizeof *residuals);
    /* Edges pull the bow too, so those that are found make it easier to find the rest. */
    for (size_t round = 0, edges = 0, before = 1; round < MOST_ROUNDS && edges != before; round++) {
        const struct surface bow = surface_fit_slopes(&across, &down, 2);
        find_residuals(cells, &bow, residuals);
        across = slopes_of(pool, cells, false);
        down = slopes_of(pool, cells, true);
        before = edges;
        edges = leave_out_edges(pool, &across, false, residuals, least_step) +
                leave_out_edges(pool, &down, true, residuals, least_step);
    }
    struct surface surface = surface_fit_slopes(&across, &down, SURFACE_DEGREE);
    find_residuals(cells, &surface, residuals);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!cells->left_out[i])
            residuals[kept++] = residuals[i];
    surface.coefficients[0][0] += commonest_level(residuals, kept);
    return surface;
}

/* In logarithms, the slopes within a dim patch are those of the shading. */
static struct surface fit_light(struct pool *pool, const struct surface_points *cells, double usual,
                                double least_step)
{
    const size_t count = (size_t)cells->columns * cells->rows;
    struct surface_points logarithms = *cells;
    logarithms.levels = pool_zeroed(pool, count, sizeof(double));
    logarithms.left_out = pool_zeroed(pool, count, sizeof(bool));
    for (size_t i = 0; i < count; i++) {
        logarithms.left_out[i] = cells->levels[i] < dead_share * usual;
        logarithms.levels[i] = log(logarithms.left_out[i] ? usual : cells->levels[i]);
    }
    const struct surface of_logarithms = fit_between_edges(pool, &logarithms, least_step / usual);
    struct surface_points smooth = *cells;
    smooth.levels = pool_zeroed(pool, count, sizeof(double));
    find_residuals(&logarithms, &of_logarithms, smooth.levels);
    for (size_t i = 0; i < count; i++)
        smooth.levels[i] = exp(fmin(logarithms.levels[i] - smooth.levels[i], log(usual / dead_share)));
    return surface_fit(&smooth);
}

/* The cells' distances from a surface, and the greatest of them. */
static double find_misfits(const struct surface_points *cells, const struct surface *surface, double *misfits)
{
    double worst = 0;
    find_residuals(cells, surface, misfits);
    for (int i = 0; i < cells->columns * cells->rows; i++) {
        misfits[i] = fabs(misfits[i]);
        worst = misfits[i] > worst ? misfits[i] : worst;
    }
    return worst;
}

struct shading shading_of(const struct grid *grid, int plane, bool is_lit, double least_step)
{
    struct pool pool = {0};
    const struct surface_points cells = cells_to_fit(&pool, grid, plane);
    const size_t count = (size_t)cells.columns * cells.rows;
    double *scratch = pool_zeroed(&pool, count, sizeof *scratch);
    /* Most sensors have no edge at all, which a plain fit shows at a fifth of the cost. */
    struct shading shading = {.surface = surface_fit(&cells)};
    if (find_misfits(&cells, &shading.surface, scratch) > least_step) {
        memcpy(scratch, cells.levels, count * sizeof *scratch);
        const double usual = is_lit ? gsl_stats_select(scratch, 1, count, count * 3 / 4) : 0;
        shading.surface = usual > 0 ? fit_light(&pool, &cells, usual, least_step)
                                    : fit_between_edges(&pool, &cells, least_step);
        find_misfits(&cells, &shading.surface, scratch);
    }
    /* From the nearest third, which no patch takes in. Of normal noise, a third lies within 0.43 sigmas. */
    shading.misfit = gsl_stats_select(scratch, 1, count, count / 3) / 0.43;
    pool_free(&pool);
    return shading;
}
