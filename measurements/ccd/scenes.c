/* The scenes of a CCD, and how each is set up. Their places hold at any one temperature: they change the lens
 * least, and take dark before the sensor is flooded. */
#include <math.h>

#include "measurements/ccd/ccd.h"

static struct scene_spec *add(struct plan *plan, int id, int place, const char *name,
                              struct scene_setup setup, const char *how)
{
    struct scene_spec *scene = &plan->scenes[id];
    *scene = (struct scene_spec){
        .name = name, .how = how, .setup = setup, .place = place, .black_scenes = {SCENE_UNLIT, SCENE_BIAS}};
    if (setup.readout == READOUT_FAST) {
        scene->black_scenes[0] = SCENE_UNLIT_FAST;
        scene->black_scenes[1] = NO_SCENE;
    }
    return scene;
}

static struct scene_setup lit(double times_standard)
{
    return (struct scene_setup){.light = LIGHT_STANDARD, .times_standard = times_standard};
}

static const char *describe_level(struct plan *plan)
{
    const struct condition_settings *conditions = &plan->profile->conditions;
    const char *channel = profile_is_bayer(plan->profile) ? "Gr" : "Y";
    if (!isnan(conditions->standard_level_mv))
        return pool_format(&plan->pool, "%s averages %g mV", channel, conditions->standard_level_mv);
    if (!isnan(conditions->standard_level_dn))
        return pool_format(&plan->pool, "%s averages %g DN", channel, conditions->standard_level_dn);
    return "the signal is about a third of saturation";
}

static void add_even_scenes(struct plan *plan, const char *level)
{
    const struct profile *profile = plan->profile;
    struct pool *pool = &plan->pool;
    add(plan, SCENE_FLAT, 60, "flat", lit(1),
        pool_format(pool,
                    "Condition II: an even 3200 K source through the test lens and IR cut filter, at F5.6 "
                    "to F8. Set the light so that %s.",
                    level))
        ->finds_defects = true;
    if (profile->method.shading_scene != SHADING_FLAT) {
        struct scene_setup setup = lit(1);
        setup.lens = LENS_III;
        add(plan, SCENE_SHADING, 50, "shading", setup,
            "Condition III: as flat, through a lens with its exit pupil at -33 mm.")
            ->stand_in = profile->method.shading_scene == SHADING_EITHER ? SCENE_FLAT : NO_SCENE;
    }
    if (profile->mosaic == MOSAIC_CYGM) {
        struct scene_setup setup = lit(1);
        setup.readout = READOUT_FRAME;
        add(plan, SCENE_MOSAIC, 70, "mosaic", setup,
            "The light of flat, in frame readout, so that no pixels are mixed.");
    }
    for (int colour = 0; colour < 3 && profile->mosaic != MOSAIC_MONO; colour++) {
        struct scene_setup setup = lit(1);
        setup.filter = (enum filter)(FILTER_RED + colour);
        add(plan, SCENE_RED + colour, 80 + 10 * colour, led_names[colour], setup,
            pool_format(pool, "The light of flat, with the %s filter in.", led_names[colour]));
    }
}

static void add_smear_scenes(struct plan *plan)
{
    const struct profile *profile = plan->profile;
    struct scene_setup smear = lit(profile->method.overlight);
    smear.readout_stopped = true;
    add(plan, SCENE_SMEAR, 130, "smear", smear,
        pool_format(&plan->pool,
                    "%g times the light of flat. Stop the readout clock, and drain the charge with "
                    "the electronic shutter in every line's blanking.",
                    profile->method.overlight));
    if (profile->raster.fast_rows == 0)
        return;
    struct scene_setup flat = lit(1);
    flat.readout = smear.readout = READOUT_FAST;
    add(plan, SCENE_FLAT_FAST, 140, "flat_fast", flat, "As flat, in the high frame rate mode.");
    add(plan, SCENE_SMEAR_FAST, 150, "smear_fast", smear,
        "As smear, in the high frame rate mode, from the light of flat_fast.");
    add(plan, SCENE_UNLIT_FAST, 30, "unlit_fast", (struct scene_setup){.readout = READOUT_FAST},
        "As unlit, in the high frame rate mode.")
        ->is_black = true;
}

static void add_dark_and_hot_scenes(struct plan *plan)
{
    const struct profile *profile = plan->profile;
    struct pool *pool = &plan->pool;
    const double hot_c = profile->conditions.hot_c;
    const char *heat =
        isnan(hot_c) ? "" : pool_format(pool, " Heat the part to %g C, and state temperature_c.", hot_c);
    struct scene_setup saturation = lit(profile->method.saturation_light);
    saturation.hot = true;
    add(plan, SCENE_SATURATION, 170, "saturation", saturation,
        pool_format(pool, "%g times the light of flat.%s", saturation.times_standard, heat));
    plan->scenes[SCENE_DARK] = (struct scene_spec){
        .name = "dark",
        .how = pool_format(pool, "No light, exposed for a whole readout period.%s", heat),
        .setup = {.hot = true},
        .place = 160,
        .black_scenes = {SCENE_BIAS},
        .black_is_dummy = true,
        .finds_defects = true,
    };
    add(plan, SCENE_UNLIT, 20, "unlit", (struct scene_setup){0},
        "No light, at the exposure and temperature of flat. For frames without optical black columns.")
        ->is_black = true;
    add(plan, SCENE_BIAS, 10, "bias", (struct scene_setup){.exposure_s = 1e-4},
        "No light, at the shortest exposure. For frames without dummy columns.")
        ->is_black = true;
}

static void ccd_add_scenes(struct plan *plan)
{
    const struct profile *profile = plan->profile;
    const char *level = describe_level(plan);
    const double exposure_s = profile->method.sensitivity_exposure_s;
    add(plan, SCENE_SENSITIVITY, 40, "sensitivity",
        (struct scene_setup){.light = LIGHT_FIXED, .lens = LENS_I, .exposure_s = exposure_s},
        pool_format(&plan->pool,
                    "Condition I: a 706 cd/m2, 3200 K pattern box through the test lens and IR cut "
                    "filter at F5.6, with the electronic shutter at 1/%g s.",
                    1 / exposure_s));
    add_even_scenes(plan, level);
    add_smear_scenes(plan);
    const bool is_interlaced = profile->mosaic == MOSAIC_CYGM;
    add(plan, SCENE_STROBE, 110, "strobe", (struct scene_setup){.light = LIGHT_FLASH},
        pool_format(&plan->pool, "One flash in the dark, such that %s%s.", level,
                    is_interlaced ? " in field A; field B holds the residue" : ""));
    if (!is_interlaced)
        add(plan, SCENE_LAG, 120, "lag", (struct scene_setup){.light = LIGHT_AFTER_FLASH},
            "The very next readout after strobe, with no flash.");
    add_dark_and_hot_scenes(plan);
}

static void describe(struct plan *plan)
{
    ccd_add_scenes(plan);
    ccd_add_tests(plan);
    plan_add_plot(plan, SCENE_FLAT);
    plan_add_plot(plan, SCENE_SHADING);
    plan_add_plot(plan, SCENE_DARK);
}

const struct family_methods ccd_methods = {
    .describe = describe, .reduce = area_reduce, .review = ccd_review, .check = ccd_check};
