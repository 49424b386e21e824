/* The scenes of a camera sensor, and their conditions. A faulty data line makes every later level wrong, so
 * the ramp has the first place. Each calibration rests on the one before, and automatic exposure comes last,
 * since it leaves the exposure changed. */
#include "measurements/cmos/cmos.h"

#include <math.h>

#include "measurements/cmos/colour.h"

/* Assumed, in the processed output's 8 bits. */
static const double least_tint = 24;
static const double darkest_gamma_input = 20;
static const double brightest_gamma_input = 200;

static void add(struct plan *plan, int id, int place, const char *name, enum light light,
                enum pixel_format format, const char *how)
{
    plan->scenes[id] = (struct scene_spec){.name = name,
                                           .how = how,
                                           .setup = {.light = light, .times_standard = 1, .format = format},
                                           .place = place};
    if (cmos_scene_has_grid(id) && id != SCENE_DARK)
        plan->scenes[id].black_scenes[0] = SCENE_DARK;
    plan->scenes[id].is_series = id == SCENE_RAMP || format != PIXELS_RAW10;
    if (id == SCENE_CHART || id == SCENE_CHART_CORRECTED)
        plan->scenes[id].setup.target = TARGET_CHART;
}

static void add_processed_scenes(struct plan *plan)
{
    const enum pixel_format yuv = (enum pixel_format)(PIXELS_YUYV + plan->profile->chip.yuv_order);
    for (enum pixel_format format = PIXELS_YUYV; format < PIXEL_FORMATS; format++)
        add(plan, SCENE_FIRST_FORMAT + (int)format - PIXELS_YUYV, 50, pixel_format_names[format],
            LIGHT_STANDARD, format,
            "The light of flat in that output format, two bytes a pixel, with white balance off.");
    add(plan, SCENE_GAMMA_OFF, 60, "gamma_off", LIGHT_STANDARD, yuv,
        "YUV with Y taken from green alone: frames from dim to bright.");
    add(plan, SCENE_GAMMA_ON, 61, "gamma_on", LIGHT_STANDARD, yuv,
        "The same levels, through the manual's test gamma table.");
    add(plan, SCENE_FLAT_BALANCED, 80, "flat_balanced", LIGHT_STANDARD, yuv,
        "Flat in YUV, with white balance calibrated.");
    add(plan, SCENE_CHART_CORRECTED, 91, "chart_corrected", LIGHT_STANDARD, yuv,
        "The chart in YUV, fully calibrated, with gamma off.");
    add(plan, SCENE_AE_LOW, 100, "ae_low", LIGHT_STANDARD, yuv,
        pool_format(&plan->pool, "Flat in YUV, after automatic exposure has settled on a target of %d.",
                    AE_LOW_TARGET));
    add(plan, SCENE_AE_HIGH, 101, "ae_high", LIGHT_STANDARD, yuv,
        pool_format(&plan->pool, "And on a target of %d.", AE_HIGH_TARGET));
}

static void describe(struct plan *plan)
{
    const double level = plan->profile->conditions.standard_level_dn;
    add(plan, SCENE_DARK, 20, "dark", LIGHT_OFF, PIXELS_RAW10,
        "No light, two frames or more. Raw scenes have every automatic function off.");
    add(plan, SCENE_FLAT, 40, "flat", LIGHT_STANDARD, PIXELS_RAW10,
        pool_format(&plan->pool, "Even 3200 K light, two frames or more%s.",
                    isnan(level)
                        ? ""
                        : pool_format(&plan->pool, ", such that green averages %g DN above dark", level)));
    add(plan, SCENE_RAMP, 10, "ramp", LIGHT_STANDARD, PIXELS_RAW10,
        "Several frames, from nearly dark to saturated.");
    add(plan, SCENE_CMOS_SENSITIVITY, 30, "sensitivity", LIGHT_FIXED, PIXELS_RAW10,
        "A fixed, calibrated light, at the exposure of flat.");
    plan->scenes[SCENE_DARK].is_black = plan->scenes[SCENE_DARK].finds_defects =
        plan->scenes[SCENE_FLAT].finds_defects = true;
    if (plan->profile->chip.map && profile_is_bayer(plan->profile)) {
        add(plan, SCENE_FLAT_CORRECTED, 70, "flat_corrected", LIGHT_STANDARD, PIXELS_RAW10,
            "Flat, with lens shading calibrated.");
        add(plan, SCENE_CHART, 90, "chart", LIGHT_STANDARD, PIXELS_RAW10,
            "A 24-patch colour chart that fills the frame, greys along the bottom, with lens shading "
            "calibrated.");
        add_processed_scenes(plan);
    }
    cmos_add_tests(plan);
    plan_add_plot(plan, SCENE_FLAT);
    plan_add_plot(plan, SCENE_FLAT_CORRECTED);
    plan_add_plot(plan, SCENE_DARK);
}

static bool gamma_is_covered(const struct analysis *analysis, struct error *why)
{
    const struct camera_scene *off = cmos_scene(analysis, SCENE_GAMMA_OFF);
    struct extent levels = {INFINITY, -INFINITY};
    if (off->picture_count != cmos_scene(analysis, SCENE_GAMMA_ON)->picture_count)
        return FAIL(why,
                    "gamma_off and gamma_on differ in their number of frames; capture a pair at each level");
    for (int i = 0; i < off->picture_count; i++)
        for (int tile = 0; tile < TILE_ROWS * TILE_COLUMNS; tile++) {
            const double level =
                off->pictures[i].tiles[tile / TILE_COLUMNS][tile % TILE_COLUMNS][COMPONENT_Y];
            levels = (struct extent){fmin(levels.min, level), fmax(levels.max, level)};
        }
    return (levels.min <= darkest_gamma_input && levels.max >= brightest_gamma_input) ||
           FAIL(why, "gamma_off spans only %.0f to %.0f; add frames until it spans %g to %g", levels.min,
                levels.max, darkest_gamma_input, brightest_gamma_input);
}

/* Grey looks the same in every byte order. */
static bool shows_a_tint(const struct analysis *analysis, struct error *why)
{
    double tint = 0;
    for (int scene = SCENE_FIRST_FORMAT; scene < SCENE_GAMMA_OFF; scene++)
        tint = fmax(tint,
                    fabs(cmos_mean(analysis, scene, COMPONENT_R) - cmos_mean(analysis, scene, COMPONENT_B)));
    return tint >= least_tint ||
           FAIL(why, "the formats' scenes are too near to grey to show swapped bytes; use warmer light");
}

static bool cmos_check(const struct analysis *analysis, const struct test_spec *test, int scene,
                       struct error *why)
{
    const char *name = analysis->plan->scenes[scene].name;
    if (cmos_scene_has_grid(scene) && !area_check_spots(analysis, test, scene, why))
        return false;
    switch (scene) {
    case SCENE_FLAT:
        return area_check_level(analysis, scene, channel_of_standard(analysis->profile), why);
    case SCENE_CMOS_SENSITIVITY:
        return area_check_lit(analysis, scene, why);
    case SCENE_GAMMA_OFF:
        return gamma_is_covered(analysis, why);
    case SCENE_FIRST_FORMAT:
        return shows_a_tint(analysis, why);
    case SCENE_FLAT_BALANCED:
    case SCENE_CHART_CORRECTED:
        return (cmos_mean(analysis, scene, COMPONENT_Y) > 16 &&
                cmos_mean(analysis, scene, COMPONENT_Y) < 230) ||
               FAIL(why, "%s is nearly black or nearly white; adjust the light", name);
    default:
        return true;
    }
}

/* The colour matrix needs only a chart. Lens shading and white balance need the live part. */
static bool fit_registers(const struct analysis *analysis, const struct register_map *map, struct pool *pool,
                          struct register_table *registers, struct error *error)
{
    struct colour_matrix matrix;
    return cmos_fit_colour_matrix(analysis, &matrix, error) &&
           colour_matrix_to_registers(&matrix, map, pool, registers, error);
}

const struct family_methods cmos_methods = {
    .describe = describe,
    .reduce = cmos_reduce,
    .free_own = cmos_free_scene,
    .review = area_review,
    .check = cmos_check,
    .fit_registers = fit_registers,
    .register_scene = SCENE_CHART,
    .register_black = SCENE_DARK,
};
