#include "measurements/emva/misfits.h"

#include <math.h>

enum { STAMP_COLUMNS = 16, FEWEST_STAMP_PIXELS = 2 };

/* All assumed. */
static const double same_plane_share = 0.05; /* of the brightest plane */
static const double other_plane_share = 0.15;
static const double wild_row_ratio = 4; /* of variances */
static const double spike_ratio = 1.25;
static const double telling_share = 0.02; /* less than this of a variance, or of the gain, does no harm */
static const double full_share = 0.9;
static const double noise_sigmas = 4;

/* The relative noise of a pair's variance. */
static double variance_scatter(const struct emva *emva)
{
    return sqrt(2 / emva->pixel_count);
}

/* Its greens lie on a diagonal. A flaw of the sensor's even rows or columns does not. */
const char *emva_find_mosaic(struct pool *pool, const struct emva *emva)
{
    const struct emva_point *point = &emva->points[emva->saturation / 2];
    double planes[EMVA_PLANES];
    double least = INFINITY;
    double most = 0;
    for (int plane = 0; plane < EMVA_PLANES; plane++) {
        planes[plane] = point->bright.plane_means[plane] - point->dark.plane_means[plane];
        least = fmin(least, planes[plane]);
        most = fmax(most, planes[plane]);
    }
    const double greens_apart = fmin(fabs(planes[0] - planes[3]), fabs(planes[1] - planes[2]));
    const bool is_mosaic = greens_apart < same_plane_share * most && most - least > other_plane_share * most;
    if (!is_mosaic || most < sqrt(point->bright.variance))
        return NULL;
    return pool_format(pool,
                       "the pair at line %d is %.4g, %.4g, %.4g and %.4g DN above dark in each 2 x 2 pixels, "
                       "so the sensor has a Bayer mosaic; save each colour's pixels as a sweep of its own",
                       point->line, planes[0], planes[1], planes[2], planes[3]);
}

static const char *explain_stamp(struct pool *pool, int line, int row)
{
    return pool_format(pool,
                       "row %d of the images at line %d holds samples that no pixel gave, so the camera or "
                       "grabber writes a counter there; turn that off, or crop the row from every image",
                       row, line);
}

const char *emva_find_restless_stamp(struct pool *pool, const struct emva_pair *pair, int line)
{
    const double excess = pair->edge_row_part - pair->inner_row_part;
    const bool is_stamped = pair->inner_row_part > 0 &&
                            pair->edge_row_part > wild_row_ratio * pair->inner_row_part &&
                            excess > telling_share * pair->variance;
    return is_stamped ? explain_stamp(pool, line, pair->edge_row) : NULL;
}

static double mean_at(const struct emva_stack *stack, size_t pixel)
{
    return (double)stack->sums[pixel] / stack->count;
}

/* A dead pixel reads black and a hot one answers to light. A stamp does neither. */
static int count_stamped(const struct emva_stack *bright, const struct emva_stack *dark, int row, int first)
{
    const size_t middle = (size_t)(dark->height / 2) * dark->width;
    double black = 0;
    double signal = 0;
    double squares = 0;
    for (size_t pixel = middle; pixel < middle + dark->width; pixel++) {
        black += mean_at(dark, pixel) / dark->width;
        signal += (mean_at(bright, pixel) - mean_at(dark, pixel)) / dark->width;
        squares += pow(mean_at(dark, pixel), 2) / dark->width;
    }
    const double reach = 2 * noise_sigmas * sqrt(fmax(squares - black * black, 1));
    const size_t start = (size_t)row * dark->width + first;
    int count = 0;
    for (size_t pixel = start; pixel < start + STAMP_COLUMNS; pixel++)
        count += fabs(mean_at(dark, pixel) - black) > reach &&
                 mean_at(bright, pixel) - mean_at(dark, pixel) < signal / 2;
    return count;
}

const char *emva_find_stamp(struct pool *pool, const struct emva_stack *bright, const struct emva_stack *dark,
                            int dark_line)
{
    if (dark->width < 2 * STAMP_COLUMNS || dark->height <= 2 * EMVA_STAMP_ROWS)
        return NULL;
    for (int edge = 0; edge < 2 * EMVA_STAMP_ROWS; edge++) {
        const int row = edge < EMVA_STAMP_ROWS ? edge : dark->height - 2 * EMVA_STAMP_ROWS + edge;
        const int left = count_stamped(bright, dark, row, 0);
        const int right = count_stamped(bright, dark, row, dark->width - STAMP_COLUMNS);
        /* At both ends it is rather a row of the sensor that is stuck. */
        if ((left >= FEWEST_STAMP_PIXELS) != (right >= FEWEST_STAMP_PIXELS))
            return explain_stamp(pool, dark_line, row);
    }
    return NULL;
}

const char *emva_find_spike(struct pool *pool, const struct emva *emva)
{
    const struct emva_point *end = emva->points + emva->sensitivity_end;
    double weight = 0;
    for (const struct emva_point *point = emva->points; point < end; point++)
        weight += emva_signal_dn(point) * (point->bright.variance - point->dark.variance);
    for (const struct emva_point *point = emva->points;
         point < end && point < emva->points + emva->saturation; point++) {
        const double most =
            fmax(point[1].bright.variance, point > emva->points ? point[-1].bright.variance : 0);
        const double excess = point->bright.variance - most;
        if (emva_signal_dn(point + 1) >= emva_signal_dn(point) &&
            point->bright.variance > (spike_ratio + noise_sigmas * variance_scatter(emva)) * most &&
            excess * emva_signal_dn(point) > telling_share * weight)
            return pool_format(
                pool,
                "the pair at line %d has %.2g times the variance of the brighter one at line %d, "
                "so an image is torn or struck by a ray, or the light flickered; capture it again",
                point->line, point->bright.variance / point[1].bright.variance, point[1].line);
    }
    return NULL;
}

const char *emva_find_shortfall(struct pool *pool, const struct emva *emva)
{
    const struct emva_point *peak = &emva->points[emva->saturation];
    const struct emva_point *last = &emva->points[emva->point_count - 1];
    const double fallen = (1 - noise_sigmas * variance_scatter(emva)) * peak->bright.variance;
    for (const struct emva_point *point = peak; point <= last; point++)
        if (point->bright.variance < fallen || point->bright.mean > full_share * emva->full_scale_dn)
            return NULL;
    return pool_format(
        pool,
        "the variance has not fallen by the last point, at line %d, so the sweep may not reach "
        "saturation; add brighter points",
        last->line);
}

const char *emva_find_full_stack(struct pool *pool, const struct emva *emva)
{
    if (!emva->bright_stack || !emva->dark_stack || emva->shortfall)
        return NULL;
    const double share =
        (emva->bright_stack->mean - emva->dark_stack->mean) / emva_signal_dn(&emva->points[emva->saturation]);
    return share > full_share
               ? pool_format(pool,
                             "the stack at line %d is at %.0f %% of saturation, where full wells hide the "
                             "pixels' gains; capture it at 50 %%",
                             emva->bright_stack_line, 100 * share)
               : NULL;
}
