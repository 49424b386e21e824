#include "measurements/calibration/tables.h"

#include <gsl/gsl_statistics_float.h>
#include <math.h>

#include "measurements/calibration/leak.h"

const char *const flaw_names[] = {"none", "dead", "overflow", "hot", "clipped", NULL};

enum { MEDIAN_SAMPLES = 4096 };
static const double least_signal_to_noise = 10;
static const double noise_allowance = 1.5; /* a weak plane has more than the mean share of noise */

struct builder {
    struct pool *pool;
    const struct pixel_table_request *request;
    struct pixel_table *table;
    struct stack dark, white;
    struct span columns; /* a line sensor's outermost pixels are not effective */
    double sign, floor_counts;
    unsigned char *flaws;
    double plane_means[MAX_PLANES], plane_targets[MAX_PLANES];
};

static int plane_at(const struct builder *builder, int x, int y)
{
    const struct profile *profile = builder->request->profile;
    if (profile->family->is_line_sensor || profile->mosaic == MOSAIC_MONO)
        return 0;
    return y % profile_tile_height(profile) * TILE_WIDTH + x % TILE_WIDTH;
}

static double response_at(const struct builder *builder, const float *white, size_t i)
{
    return builder->sign * ((double)white[i] - builder->table->dark[i]);
}

static void average_planes(struct builder *builder)
{
    const struct pixel_table *table = builder->table;
    double sums[MAX_PLANES] = {0};
    double counts[MAX_PLANES] = {0};
    double total[2] = {0};
    for (int y = 0; y < table->height; y++)
        for (int x = builder->columns.first; x < builder->columns.end; x++) {
            const size_t i = (size_t)y * table->width + x;
            sums[plane_at(builder, x, y)] +=
                builder->flaws[i] ? 0 : response_at(builder, builder->white.mean, i);
            counts[plane_at(builder, x, y)] += !builder->flaws[i];
        }
    for (int plane = 0; plane < MAX_PLANES; plane++) {
        builder->plane_means[plane] = counts[plane] > 0 ? sums[plane] / counts[plane] : NAN;
        builder->plane_targets[plane] =
            isnan(table->target_counts) ? builder->plane_means[plane] : table->target_counts;
        total[0] += sums[plane];
        total[1] += counts[plane];
    }
    builder->table->white_counts = total[0] / total[1];
}

static bool check_scene(const struct builder *builder, struct stack *stack, struct error *error)
{
    const struct profile *profile = builder->request->profile;
    const bool is_white = stack == &builder->white;
    const bool is_lines = profile->family->is_line_sensor;
    const double black_counts = is_white ? audit_texture(&builder->dark.audit).level : NAN;
    audit_conclude(&stack->audit, (struct audit_rule){
                                      .settings = &profile->conditions,
                                      .signal = builder->request->signal,
                                      .black_counts = is_lines && is_white ? 0 : black_counts,
                                      .is_lit = is_white,
                                      .is_lines = is_lines,
                                      .dropped_repeats = stack->dropped_count,
                                  });
    return audit_passed(&stack->audit, error) &&
           audit_is_unclipped(&stack->audit, profile->conditions.clipped_fraction, error);
}

static bool quantise_dark(const struct builder *builder, struct error *error)
{
    struct pixel_table *table = builder->table;
    for (size_t i = 0; i < (size_t)table->width * table->height; i++) {
        const float dark = rintf(builder->dark.mean[i]);
        if (dark < 0 || dark > UINT16_MAX)
            return FAIL(
                error,
                "the dark scene has a level of %g counts, which 16 unsigned bits cannot hold; capture it in "
                "the converter's own counts",
                dark);
        table->dark[i] = (uint16_t)dark;
    }
    return true;
}

static bool check_light(const struct builder *builder, struct error *error)
{
    const double least = fmax(builder->floor_counts, least_signal_to_noise * builder->dark.noise_counts);
    for (int plane = 0; plane < MAX_PLANES; plane++)
        if (builder->plane_means[plane] < least)
            return FAIL(
                error,
                "the white scene is dark: it is %.4g counts above the dark scene, and needs %.4g; turn the "
                "light on, or up",
                builder->plane_means[plane], least);
    return true;
}

static double typical_dark(const struct builder *builder)
{
    const size_t pixels = (size_t)builder->table->width * builder->table->height;
    float samples[MEDIAN_SAMPLES];
    for (size_t i = 0; i < MEDIAN_SAMPLES; i++)
        samples[i] = builder->dark.mean[i * pixels / MEDIAN_SAMPLES];
    return gsl_stats_float_median(samples, 1, MEDIAN_SAMPLES);
}

/* A line sensor's dark levels differ by design, block by block, so only an area sensor has hot pixels. */
static void find_flaws(struct builder *builder)
{
    const struct pixel_table *table = builder->table;
    const struct profile *profile = builder->request->profile;
    const double hot_from = builder->sign * typical_dark(builder) +
                            fmax(builder->floor_counts, profile->method.spot_fraction * table->white_counts);
    for (int y = 0; y < table->height; y++)
        for (int x = builder->columns.first; x < builder->columns.end; x++) {
            const size_t i = (size_t)y * table->width + x;
            const float white = builder->white.mean[i];
            if (!profile->family->is_line_sensor && builder->sign * table->dark[i] > hot_from)
                builder->flaws[i] = FLAW_HOT;
            else if (response_at(builder, builder->white.mean, i) <
                     profile->method.dead_fraction * builder->plane_means[plane_at(builder, x, y)])
                builder->flaws[i] = FLAW_DEAD;
            else if (builder->sign > 0 ? white >= builder->white.full_scale : white <= 0)
                builder->flaws[i] = FLAW_CLIPPED;
        }
}

static void set_gains(struct builder *builder)
{
    struct pixel_table *table = builder->table;
    for (int y = 0; y < table->height; y++)
        for (int x = 0; x < table->width; x++) {
            const size_t i = (size_t)y * table->width + x;
            double gain = rint(table->unity * builder->plane_targets[plane_at(builder, x, y)] /
                               response_at(builder, builder->white.mean, i));
            if (x < builder->columns.first || x >= builder->columns.end)
                gain = table->unity;
            const bool fits = gain >= 1 && gain <= UINT16_MAX;
            if (!fits && !builder->flaws[i])
                builder->flaws[i] = FLAW_OVERFLOW;
            table->gain[i] = fits && builder->flaws[i] != FLAW_DEAD ? (uint16_t)gain : 0;
            if (builder->flaws[i])
                *POOL_APPEND(builder->pool, table->listed, table->listed_count) =
                    (struct listed_pixel){x, y, (enum flaw)builder->flaws[i]};
        }
    table->listed_percent = 100.0 * (double)table->listed_count /
                            ((double)table->height * (builder->columns.end - builder->columns.first));
}

/* Over the pixels that are not listed, each as a share of its own plane's level. */
static double spread_percent(const struct builder *builder, bool corrected)
{
    const struct pixel_table *table = builder->table;
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (int y = 0; y < table->height; y++)
        for (int x = builder->columns.first; x < builder->columns.end; x++) {
            const size_t i = (size_t)y * table->width + x;
            const int plane = plane_at(builder, x, y);
            const double scale = corrected
                                     ? (double)table->gain[i] / table->unity / builder->plane_targets[plane]
                                     : 1 / builder->plane_means[plane];
            const double deviation =
                builder->flaws[i] ? 0 : response_at(builder, builder->white.held_mean, i) * scale - 1;
            count += !builder->flaws[i];
            sum += deviation;
            squares += deviation * deviation;
        }
    return sqrt(fmax(squares / count - sum / count * sum / count, 0)) / fmax(1 + sum / count, 0) * 100;
}

/* The frames that built the table add their noise to the held-out ones, and nothing else may make those
 * worse. */
static bool check_improvement(const struct builder *builder, struct error *error)
{
    const struct pixel_table *table = builder->table;
    const double steady_share = fmin(builder->white.audit.noise_counts / builder->white.noise_counts, 1);
    const double explained =
        hypot(table->uncorrected_percent, noise_allowance * steady_share * table->noise_percent) +
        100.0 / table->unity;
    return !(table->residual_percent > explained) ||
           FAIL(error,
                "the table makes the held-out white frames worse, from %.3g %% to %.3g %% where noise "
                "explains %.3g %%, so the light or the unit changed between them; capture the white scene "
                "again",
                table->uncorrected_percent, table->residual_percent, explained);
}

static bool build(struct builder *builder, struct error *error)
{
    const struct pixel_table_request *request = builder->request;
    struct pixel_table *table = builder->table;
    const struct stack *white = &builder->white;
    if (!stack_read(&builder->dark, request->dark, request->profile, request->signal, 0, error) ||
        !stack_read(&builder->white, request->white, request->profile, request->signal, request->verify_count,
                    error) ||
        !check_scene(builder, &builder->white, error) || !check_scene(builder, &builder->dark, error))
        return false;
    *table = (struct pixel_table){request->colour,
                                  white->width,
                                  white->height,
                                  request->unity,
                                  .dark_count = builder->dark.count,
                                  .white_count = white->count,
                                  .verify_count = white->held_count,
                                  .target_counts = request->target_counts,
                                  .on_us = {NAN, NAN, NAN}};
    const size_t pixels = (size_t)table->width * table->height;
    table->dark = pool_zeroed(builder->pool, pixels, sizeof *table->dark);
    table->gain = pool_zeroed(builder->pool, pixels, sizeof *table->gain);
    builder->flaws = pool_zeroed(&builder->dark.pool, pixels, 1);
    builder->columns = request->profile->family->is_line_sensor
                           ? line_effective_pixels(&request->profile->line)
                           : (struct span){0, table->width};
    if (!quantise_dark(builder, error))
        return false;
    average_planes(builder);
    if (!check_light(builder, error))
        return false;
    find_flaws(builder);
    if (!leak_is_absent(request->profile, &builder->dark, white, builder->flaws, error))
        return false;
    average_planes(builder);
    set_gains(builder);
    table->uncorrected_percent = white->held_mean ? spread_percent(builder, false) : NAN;
    table->residual_percent = white->held_mean ? spread_percent(builder, true) : NAN;
    table->noise_percent = white->held_mean
                               ? white->noise_counts * sqrt(1.0 / white->count + 1.0 / white->held_count) /
                                     table->white_counts * 100
                               : NAN;
    return check_improvement(builder, error);
}

bool pixel_table_build(struct pool *pool, const struct pixel_table_request *request,
                       struct pixel_table *table, struct error *error)
{
    struct builder builder = {pool, request, table, .sign = request->signal->inverted ? -1 : 1,
                              .floor_counts = request->profile->method.spot_floor /
                                              signal_units_per_count(request->signal)};
    const bool ok = build(&builder, error);
    stack_free(&builder.dark);
    stack_free(&builder.white);
    return ok;
}
