#include "measurements/area/surface.h"

#include <gsl/gsl_linalg.h>

enum { MOST_TERMS = (SURFACE_DEGREE + 1) * (SURFACE_DEGREE + 2) / 2, POWERS = 2 * SURFACE_DEGREE + 1 };

/* A quartic through fewer points than this runs wild between and beyond them. */
enum { POINTS_FOR_A_QUARTIC = 7 };

/* Sums over the points, by [power of y][power of x]. */
struct moments {
    double plain[POWERS][POWERS];
    double of_level[POWERS][POWERS];
};

static void add_row(const struct surface_points *points, int row, struct moments *moments)
{
    double plain[POWERS] = {0};
    double of_level[POWERS] = {0};
    for (int column = 0, at = row * points->columns; column < points->columns; column++, at++) {
        if (points->left_out[at])
            continue;
        const double x = points->x[column];
        const double square = x * x;
        const double of_x[SURFACE_DEGREE + 1] = {1, x, square, square * x, square * square};
#pragma GCC unroll 5
        for (int i = 0; i <= SURFACE_DEGREE; i++) {
            plain[i] += of_x[i];
            of_level[i] += of_x[i] * points->levels[at];
            if (i > 0)
                plain[SURFACE_DEGREE + i] += of_x[i] * of_x[SURFACE_DEGREE];
        }
    }
    double of_y = 1;
    for (int j = 0; j < POWERS; j++) {
        for (int i = 0; i + j < POWERS; i++) {
            moments->plain[j][i] += of_y * plain[i];
            moments->of_level[j][i] += of_y * of_level[i];
        }
        of_y *= points->y[row];
    }
}

static int highest_power(int points)
{
    if (points >= POINTS_FOR_A_QUARTIC)
        return SURFACE_DEGREE;
    return points > 2 ? 2 : points - 1;
}

static struct moments moments_of(const struct surface_points *points)
{
    struct moments moments = {0};
    for (int row = 0; row < points->rows; row++)
        add_row(points, row, &moments);
    return moments;
}

/* The normal equations. */
struct equations {
    struct term {
        int of_x, of_y;
    } terms[MOST_TERMS];
    int count;
    double matrix[MOST_TERMS * MOST_TERMS];
    double right[MOST_TERMS];
};

static struct equations equations_for(int columns, int rows, int degree)
{
    const int highest = highest_power(columns > rows ? columns : rows);
    degree = degree < highest ? degree : highest;
    struct equations equations = {0};
    for (int j = 0; j <= highest_power(rows); j++)
        for (int i = 0; i <= highest_power(columns) && i + j <= degree; i++)
            equations.terms[equations.count++] = (struct term){i, j};
    return equations;
}

/* What differentiating a term brings down. `by` has 1 for the variable, or is all 0 for the term itself. */
static int factor_of(struct term term, struct term by)
{
    return (by.of_x ? term.of_x : 1) * (by.of_y ? term.of_y : 1);
}

static void add_points(struct equations *equations, const struct surface_points *points, struct term by)
{
    const struct moments moments = moments_of(points);
    for (int a = 0; a < equations->count; a++) {
        const struct term first = equations->terms[a];
        if (factor_of(first, by) == 0)
            continue;
        equations->right[a] +=
            factor_of(first, by) * moments.of_level[first.of_y - by.of_y][first.of_x - by.of_x];
        for (int b = 0; b < equations->count; b++) {
            const struct term second = equations->terms[b];
            if (factor_of(second, by) > 0)
                equations->matrix[a * equations->count + b] +=
                    factor_of(first, by) * factor_of(second, by) *
                    moments.plain[first.of_y + second.of_y - 2 * by.of_y]
                                 [first.of_x + second.of_x - 2 * by.of_x];
        }
    }
}

static struct surface solve(struct equations *equations)
{
    const int count = equations->count;
    for (int a = 0; a < count; a++)
        equations->matrix[a * count + a] += 1e-6; /* a term that no point settles comes out as 0 */
    gsl_matrix_view matrix = gsl_matrix_view_array(equations->matrix, count, count);
    gsl_vector_view solution = gsl_vector_view_array(equations->right, count);
    /* The pivoted form, since the plain one calls GSL's error handler if rounding leaves a pivot below 0. */
    size_t order[COUNT_OF(equations->terms)] = {0};
    gsl_permutation pivots = {count, order};
    gsl_linalg_pcholesky_decomp(&matrix.matrix, &pivots);
    gsl_linalg_pcholesky_svx(&matrix.matrix, &pivots, &solution.vector);
    struct surface surface = {0};
    for (int a = 0; a < count; a++)
        surface.coefficients[equations->terms[a].of_y][equations->terms[a].of_x] = equations->right[a];
    return surface;
}

struct surface surface_fit(const struct surface_points *points)
{
    struct equations equations = equations_for(points->columns, points->rows, SURFACE_DEGREE);
    add_points(&equations, points, (struct term){0});
    return solve(&equations);
}

struct surface surface_fit_slopes(const struct surface_points *across, const struct surface_points *down,
                                  int degree)
{
    struct equations equations = equations_for(down->columns, across->rows, degree);
    add_points(&equations, across, (struct term){.of_x = 1});
    add_points(&equations, down, (struct term){.of_y = 1});
    return solve(&equations);
}

struct surface_points surface_points_create(struct pool *pool, int columns, int rows)
{
    return (struct surface_points){
        .columns = columns,
        .rows = rows,
        .x = pool_zeroed(pool, columns, sizeof(double)),
        .y = pool_zeroed(pool, rows, sizeof(double)),
        .levels = pool_zeroed(pool, (size_t)columns * rows, sizeof(double)),
        .left_out = pool_zeroed(pool, (size_t)columns * rows, sizeof(bool)),
    };
}

struct surface_row surface_along(const struct surface *surface, double y)
{
    struct surface_row row = {0};
    for (int i = 0; i <= SURFACE_DEGREE; i++)
        for (int j = SURFACE_DEGREE; j >= 0; j--)
            row.coefficients[i] = row.coefficients[i] * y + surface->coefficients[j][i];
    return row;
}
