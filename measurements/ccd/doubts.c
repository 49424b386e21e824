#include "measurements/ccd/doubts.h"

#include <gsl/gsl_statistics_float.h>
#include <math.h>

#include "measurements/area/review.h"

/* With less noise than this, in counts, a mean keeps to the nearest code however many samples it has. */
static const double least_dither_counts = 0.33;
static const double hum_sigmas = 10;

/* `per_level` is how much the value changes with the scene's level. */
static void doubt_coarse_counts(struct analysis *analysis, int scene, double per_level,
                                struct measurement *result)
{
    const struct audit *audit = &analysis->scenes[scene].audit;
    const int black = analysis->scenes[scene].black_scene;
    const double grain = black == NO_SCENE ? audit_texture(audit).grain
                                           : fmin(audit_texture(audit).grain,
                                                  audit_texture(&analysis->scenes[black].audit).grain);
    if (!frame_has_whole_counts(&audit->sightings[0].format) ||
        (grain >= least_dither_counts &&
         !(outline_black_noise(&analysis->scenes[scene].outline) < least_dither_counts)))
        return;
    const double step = signal_units_per_count(&analysis->signal);
    const char *reason =
        pool_format(&analysis->pool,
                    "a count is %.3g %s and %s has less noise than that, which is too coarse for the limit; "
                    "raise the gain, or save more bits",
                    step, signal_unit(&analysis->signal), analysis_label(analysis, scene).text);
    measurement_doubt(result, result->value - step * per_level, reason);
    measurement_doubt(result, result->value + step * per_level, reason);
}

void ccd_doubt_sensitivity(struct analysis *analysis, int unused, struct measurement *result)
{
    const double exposure_s = analysis->scenes[SCENE_SENSITIVITY].conditions.exposure_s;
    (void)unused;
    if (exposure_s > 100 * analysis->profile->method.sensitivity_exposure_s &&
        exposure_s > analysis->profile->conditions.readout_period_s)
        measurement_doubt(result, result->value * 1000,
                          pool_format(&analysis->pool,
                                      "an exposure of %g s is longer than a readout, so it may be in ms; "
                                      "correct exposure_s under [sensitivity]",
                                      exposure_s));
}

double ccd_optical_black_signal(const struct analysis *analysis, int scene)
{
    const struct outline *outline = &analysis->scenes[scene].outline;
    const struct span dummy = reduce_dummy_columns(analysis->profile, &outline->layout);
    const struct span optical = reduce_ob_columns(analysis->profile, &outline->layout);
    if (!review_can_use(analysis, scene) || dummy.end == 0 || optical.end == 0)
        return NAN;
    return (gsl_stats_float_mean(outline->columns + optical.first, 1, span_length(optical)) -
            gsl_stats_float_mean(outline->columns + dummy.first, 1, span_length(dummy))) *
           signal_units_per_count(&analysis->signal);
}

void ccd_doubt_dark_signal(struct analysis *analysis, int unused, struct measurement *result)
{
    const struct scene *scenes = analysis->scenes;
    const double in_saturation = ccd_optical_black_signal(analysis, SCENE_SATURATION);
    const double warmer_c =
        scenes[SCENE_SATURATION].conditions.temperature_c - scenes[SCENE_DARK].conditions.temperature_c;
    (void)unused;
    doubt_coarse_counts(analysis, SCENE_DARK, 1, result);
    if (warmer_c <= 2 * analysis->profile->conditions.hot_tolerance_c &&
        ccd_optical_black_signal(analysis, SCENE_DARK) < in_saturation / 4)
        measurement_doubt(
            result, in_saturation,
            pool_format(&analysis->pool,
                        "the optical black of %s shows %.3g %s of dark signal and that of %s hardly any, so "
                        "the second was cold, short or another scene; capture it again",
                        analysis_label(analysis, SCENE_SATURATION).text, in_saturation,
                        signal_unit(&analysis->signal), analysis_label(analysis, SCENE_DARK).text));
}

void ccd_doubt_dark_shading(struct analysis *analysis, int unused, struct measurement *result)
{
    const struct scene *dark = &analysis->scenes[SCENE_DARK];
    const struct axis *down = &dark->grid.zones.y;
    (void)unused;
    doubt_coarse_counts(analysis, SCENE_DARK, 1, result);
    if (dark->outline.layout.dummy_columns < OUTLINE_BLACK_PX || dark->grid.ob_rows)
        return;
    struct extent hum = {INFINITY, -INFINITY};
    for (int row = 0; row < down->cell_count; row++) {
        const double level =
            gsl_stats_float_mean(dark->outline.blacks + dark->outline.layout.top + down->edges[row], 1,
                                 down->edges[row + 1] - down->edges[row]);
        hum = (struct extent){fmin(hum.min, level), fmax(hum.max, level)};
    }
    const double noise =
        outline_black_noise(&dark->outline) / sqrt(OUTLINE_BLACK_PX * (down->edges[1] - down->edges[0]));
    const double range = (hum.max - hum.min) * signal_units_per_count(&analysis->signal);
    if (hum.max - hum.min > hum_sigmas * noise)
        measurement_doubt(result, fmax(result->value - range, 0),
                          pool_format(&analysis->pool,
                                      "the dummy bits of %s vary by %.3g %s down the frame, which is the "
                                      "bench's hum and not the unit's; check its supply and earthing",
                                      analysis_label(analysis, SCENE_DARK).text, range,
                                      signal_unit(&analysis->signal)));
}

/* Stray light in an unlit scene that has optical black of its own, in the signal's unit; otherwise 0. */
static double stray_light(const struct analysis *analysis)
{
    enum { ROWS = 16 };
    const struct scene *unlit = &analysis->scenes[SCENE_UNLIT];
    const struct layout *layout = &unlit->black_frame.layout;
    const struct span optical = reduce_ob_columns(analysis->profile, layout);
    double sum = 0;
    for (int i = 0; unlit->is_sound && optical.end > 0 && i < ROWS; i++) {
        const float *row =
            frame_row(&unlit->black_frame.frame, layout->top + (layout->effective_height - ROWS) / 2 + i);
        sum += gsl_stats_float_mean(row + layout->left, 1, layout->effective_width) -
               gsl_stats_float_mean(row + optical.first, 1, span_length(optical));
    }
    return sum / ROWS > audit_texture(&unlit->audit).grain / 2
               ? sum / ROWS * signal_units_per_count(&analysis->signal)
               : 0;
}

void ccd_doubt_lag(struct analysis *analysis, int unused, struct measurement *result)
{
    const double flash =
        grid_average(analysis_grid(analysis, SCENE_STROBE), ccd_flash_channel(analysis->profile));
    (void)unused;
    doubt_coarse_counts(analysis, analysis->profile->mosaic == MOSAIC_CYGM ? SCENE_STROBE : SCENE_LAG,
                        100 / flash, result);
    /* The flash's own plane gets up to twice the mean. */
    const double stray = analysis->scenes[SCENE_STROBE].has_black_columns ? stray_light(analysis) : 0;
    if (stray > 0)
        measurement_doubt(result, fmax(result->value - percent(2 * stray, flash), 0),
                          pool_format(&analysis->pool,
                                      "%s shows %.3g %s of stray light, which would read as lag; shut it "
                                      "out, and capture both again",
                                      analysis_label(analysis, SCENE_UNLIT).text, stray,
                                      signal_unit(&analysis->signal)));
}
