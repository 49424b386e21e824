#include "station/families/cmos/lens_shading.h"

#include <gsl/gsl_multifit.h>
#include <math.h>

enum {
    COLOURS = 3,
    GREEN = 1,
    LARGEST_CODE = 63,
    SHIFTS = 8,
    ROUNDS = 5,
    CENTRE_STEP = 8,
    MAX_UNKNOWNS = SHADING_TERMS + 1
};
enum encoding { SIGN_AND_MAGNITUDE, OFFSET_BY_64, TWOS_COMPLEMENT };

/* The centre as signed steps, whatever the encoding. */
struct settings {
    int terms[COLOURS][SHADING_TERMS];
};

struct loop {
    const struct shading_bench *bench;
    struct pool pool;
    int shift;
    enum encoding encoding;
    double *uncorrected;
};

static int encode_centre(enum encoding encoding, int steps)
{
    if (encoding == OFFSET_BY_64)
        return steps + 64;
    if (steps >= 0)
        return steps;
    return encoding == TWOS_COMPLEMENT ? steps + 128 : 64 - steps;
}

static struct shading_codes encode(const struct loop *loop, const struct settings *settings)
{
    struct shading_codes codes = {.shift = loop->shift};
    for (int colour = 0; colour < COLOURS; colour++)
        for (int term = 0; term < SHADING_TERMS; term++)
            codes.terms[colour][term] = term < TERM_X
                                            ? settings->terms[colour][term]
                                            : encode_centre(loop->encoding, settings->terms[colour][term]);
    return codes;
}

/* The logarithms of the levels, so that gains add. NULL on failure. */
static double *capture(struct loop *loop, const struct shading_codes *codes, struct error *error)
{
    const int count = COLOURS * loop->bench->cell_count;
    double *levels = pool_zeroed(&loop->pool, count, sizeof *levels);
    if (!loop->bench->capture(loop->bench->context, codes, levels, error))
        return NULL;
    for (int i = 0; i < count; i++)
        levels[i] = log(fmax(levels[i], 1e-3));
    return levels;
}

static double *capture_alike(struct loop *loop, int square, int x_code, struct error *error)
{
    struct shading_codes codes = {.shift = loop->shift};
    for (int colour = 0; colour < COLOURS; colour++) {
        codes.terms[colour][TERM_SQUARE] = square;
        codes.terms[colour][TERM_X] = x_code;
        codes.terms[colour][TERM_Y] = encode_centre(loop->encoding, 0);
    }
    return capture(loop, &codes, error);
}

/* Least squares for observed = constant + sum of solution[i] x columns[i]. */
static void fit(int count, const double *const *columns, int column_count, const double *observed,
                double *solution)
{
    const int unknowns = column_count + 1;
    gsl_matrix *design = gsl_matrix_alloc(count, unknowns);
    gsl_multifit_linear_workspace *workspace = gsl_multifit_linear_alloc(count, unknowns);
    if (!design || !workspace)
        memory_exhausted();
    for (int i = 0; i < count; i++)
        for (int j = 0; j < unknowns; j++)
            gsl_matrix_set(design, i, j, j < column_count ? columns[j][i] : 1);
    double all[MAX_UNKNOWNS] = {0};
    double covariance[MAX_UNKNOWNS * MAX_UNKNOWNS];
    double residual = 0;
    gsl_vector_const_view observed_view = gsl_vector_const_view_array(observed, count);
    gsl_vector_view solution_view = gsl_vector_view_array(all, unknowns);
    gsl_matrix_view covariance_view = gsl_matrix_view_array(covariance, unknowns, unknowns);
    gsl_multifit_linear(design, &observed_view.vector, &solution_view.vector, &covariance_view.matrix,
                        &residual, workspace);
    for (int j = 0; j < column_count; j++)
        solution[j] = all[j];
    gsl_multifit_linear_free(workspace);
    gsl_matrix_free(design);
}

/* The bowl that fits green's ratio of two frames: how steep it is, and where its middle is across. */
struct bowl {
    double steepness, x;
};

static struct bowl fit_bowl(struct loop *loop, const double *numerator, const double *denominator)
{
    const struct shading_bench *bench = loop->bench;
    const int count = bench->cell_count;
    double *squares = pool_zeroed(&loop->pool, count, 2 * sizeof(double));
    double *ratios = squares + count;
    double mean = 0;
    for (int i = 0; !numerator && i < count; i++)
        mean += denominator[GREEN * count + i] / count;
    for (int i = 0; i < count; i++) {
        squares[i] = bench->x[i] * bench->x[i] + bench->y[i] * bench->y[i];
        ratios[i] = exp((numerator ? numerator[GREEN * count + i] : mean) - denominator[GREEN * count + i]);
    }
    double solution[3];
    fit(count, (const double *const[]){squares, bench->x, bench->y}, 3, ratios, solution);
    return (struct bowl){solution[0], -solution[1] / (2 * solution[0])};
}

/* The square code that would flatten the frame at the present shift; it may be far out of range. */
static bool find_square(struct loop *loop, double *square, struct error *error)
{
    const double wanted = fit_bowl(loop, NULL, loop->uncorrected).steepness;
    int probe = 4;
    for (int attempt = 0; attempt < 3; attempt++) {
        const double *levels = capture_alike(loop, probe, encode_centre(loop->encoding, 0), error);
        if (!levels)
            return false;
        *square = probe * wanted / fmax(fit_bowl(loop, levels, loop->uncorrected).steepness, 1e-6);
        const int next = (int)fmin(fmax(*square / 2, 1), LARGEST_CODE);
        if (next <= 2 * probe && 2 * next >= probe)
            break;
        probe = next;
    }
    return true;
}

/* Best is a shift at which the square code is about a half of its range: fine steps, and room to move. */
static bool choose_shift(struct loop *loop, double *square, struct error *error)
{
    const int first_shift = loop->shift;
    int best_shift = first_shift;
    if (!find_square(loop, square, error))
        return false;
    for (int i = 1; i < SHIFTS && (*square < 16 || *square > 50); i++) {
        double other = 0;
        loop->shift = (first_shift + i) % SHIFTS;
        if (!find_square(loop, &other, error))
            return false;
        if (fabs(log(fmax(other, 0.01) / 30)) < fabs(log(fmax(*square, 0.01) / 30)) - 0.1) {
            *square = other;
            best_shift = loop->shift;
        }
    }
    loop->shift = best_shift;
    return true;
}

/* Codes 16 and 48 are 32 steps apart in every encoding, and code 80 then lies where only one would put it. */
static bool find_encoding(struct loop *loop, int square, struct error *error)
{
    static const int codes[] = {16, 48, 80};
    double x[COUNT_OF(codes)];
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        const double *levels = capture_alike(loop, square, codes[i], error);
        if (!levels)
            return false;
        x[i] = fit_bowl(loop, levels, loop->uncorrected).x;
    }
    const double steps_from_16 = (x[2] - x[0]) / (x[1] - x[0]) * 32;
    loop->encoding = steps_from_16 < -48 ? TWOS_COMPLEMENT : SIGN_AND_MAGNITUDE;
    if (steps_from_16 > 0)
        loop->encoding = OFFSET_BY_64;
    return true;
}

static int clamp_term(int term, double value)
{
    return (int)lround(fmin(fmax(value, term < TERM_X ? 0 : -LARGEST_CODE), LARGEST_CODE));
}

/* slopes[term] is what one step of it does to each cell. */
static bool measure_slopes(struct loop *loop, const struct settings *settings, const double *levels,
                           double *slopes[SHADING_TERMS], struct error *error)
{
    const int count = loop->bench->cell_count;
    for (int term = 0; term < SHADING_TERMS; term++) {
        struct settings moved = *settings;
        int steps[COLOURS];
        for (int colour = 0; colour < COLOURS; colour++) {
            const int size = term < TERM_X ? 2 + settings->terms[colour][TERM_SQUARE] / 8 : CENTRE_STEP;
            steps[colour] = settings->terms[colour][term] + size > LARGEST_CODE ? -size : size;
            moved.terms[colour][term] += steps[colour];
        }
        const struct shading_codes codes = encode(loop, &moved);
        slopes[term] = capture(loop, &codes, error);
        if (!slopes[term])
            return false;
        for (int colour = 0; colour < COLOURS; colour++)
            for (int i = colour * count; i < (colour + 1) * count; i++)
                slopes[term][i] = (slopes[term][i] - levels[i]) / steps[colour];
    }
    return true;
}

/* Fixes the terms one by one and solves again, so that the rest make up for each one's rounding and range. */
static void step_colour(struct loop *loop, int colour, double *const *slopes, const double *levels,
                        int terms[SHADING_TERMS])
{
    const int count = loop->bench->cell_count;
    double *shortfall = pool_zeroed(&loop->pool, count, sizeof(double));
    const double *columns[SHADING_TERMS];
    for (int term = 0; term < SHADING_TERMS; term++)
        columns[term] = slopes[term] + colour * count;
    for (int i = 0; i < count; i++)
        shortfall[i] = -levels[colour * count + i];
    for (int term = 0; term < SHADING_TERMS; term++) {
        double solution[SHADING_TERMS];
        fit(count, columns + term, SHADING_TERMS - term, shortfall, solution);
        const int next = clamp_term(term, terms[term] + solution[0]);
        for (int i = 0; i < count; i++)
            shortfall[i] -= (next - terms[term]) * columns[term][i];
        terms[term] = next;
    }
}

static double spread_of(const double *levels, int count)
{
    double least = INFINITY;
    double most = -INFINITY;
    for (int i = 0; i < count; i++) {
        least = fmin(least, levels[i]);
        most = fmax(most, levels[i]);
    }
    return most - least;
}

static bool converge(struct loop *loop, int square, struct settings *best, struct error *error)
{
    const int count = loop->bench->cell_count;
    double best_spreads[COLOURS] = {INFINITY, INFINITY, INFINITY};
    struct settings settings = {{{0, square}, {0, square}, {0, square}}};
    for (int round = 0;; round++) {
        const struct shading_codes codes = encode(loop, &settings);
        const double *levels = capture(loop, &codes, error);
        double *slopes[SHADING_TERMS];
        bool improved = false;
        for (int colour = 0; levels && colour < COLOURS; colour++) {
            const double spread = spread_of(levels + colour * count, count);
            improved |= spread < 0.9 * best_spreads[colour];
            for (int term = 0; spread < best_spreads[colour] && term < SHADING_TERMS; term++)
                best->terms[colour][term] = settings.terms[colour][term];
            best_spreads[colour] = fmin(best_spreads[colour], spread);
        }
        if (!levels || (!improved && round > 1) || round == ROUNDS)
            return levels != NULL;
        if (!measure_slopes(loop, &settings, levels, slopes, error))
            return false;
        for (int colour = 0; colour < COLOURS; colour++)
            step_colour(loop, colour, slopes, levels, settings.terms[colour]);
    }
}

bool lens_shading_calibrate(const struct shading_bench *bench, struct shading_codes *codes,
                            struct error *error)
{
    struct loop loop = {.bench = bench, .shift = codes->shift};
    struct settings best = {0};
    double square = 0;
    loop.uncorrected = capture_alike(&loop, 0, 0, error);
    const bool ok = loop.uncorrected && choose_shift(&loop, &square, error) &&
                    find_encoding(&loop, clamp_term(TERM_SQUARE, fmax(square / 2, 1)), error) &&
                    converge(&loop, clamp_term(TERM_SQUARE, square * 0.8), &best, error);
    *codes = encode(&loop, &best);
    pool_free(&loop.pool);
    return ok;
}
