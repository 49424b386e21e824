/* Most CCD tests look better with the lamp off, so each scene must show that it was lit as it should be. */
#include <math.h>

#include "measurements/ccd/ccd.h"

struct channel ccd_flash_channel(const struct profile *profile)
{
    return profile->mosaic == MOSAIC_CYGM ? channel_of_planes(PLANES_OF_FIELD_A)
                                          : channel_of_standard(profile);
}

static double mean_level(const struct analysis *analysis, int scene)
{
    return grid_average(analysis_grid(analysis, scene), channel_of_all(analysis->profile));
}

static bool smear_is_lit(const struct analysis *analysis, int scene, struct error *why)
{
    const double level = mean_level(analysis, scene);
    const double least = analysis->profile->conditions.smear_floor;
    const char *unit = signal_unit(&analysis->signal);
    return level >= least ||
           FAIL(why, "%s averages %.3g %s, under %g %s, so the light was off; capture it lit",
                analysis->plan->scenes[scene].name, level, unit, least, unit);
}

static bool is_lit_like_flat(const struct analysis *analysis, int scene, struct error *why)
{
    const double least = analysis->profile->conditions.colour_floor_fraction;
    const double fraction = ratio(mean_level(analysis, scene), mean_level(analysis, SCENE_FLAT));
    return fraction >= least ||
           FAIL(why, "%s averages %.2g %% of flat, under %g %%, so the light was off; capture it lit",
                analysis->plan->scenes[scene].name, fraction * 100, least * 100);
}

static bool filter_is_in(const struct analysis *analysis, int scene, struct error *why)
{
    const struct grid *coloured = analysis_grid(analysis, scene);
    const struct grid *flat = analysis_grid(analysis, SCENE_FLAT);
    for (int plane = 0; plane < flat->plane_count; plane++) {
        const double share = coloured->average[plane] / mean_level(analysis, scene);
        const double white_share = flat->average[plane] / mean_level(analysis, SCENE_FLAT);
        if (fabs(share - white_share) > analysis->profile->conditions.filter_change_fraction * white_share)
            return true;
    }
    const char *name = analysis->plan->scenes[scene].name;
    return FAIL(why, "%s has the colour of flat, so the filter was out; capture it with the %s filter in",
                name, name);
}

static bool dark_is_true(const struct analysis *analysis, const struct test_spec *test, struct error *why)
{
    const struct condition_settings *settings = &analysis->profile->conditions;
    const struct scene *dark = &analysis->scenes[SCENE_DARK];
    if (fabs(dark->conditions.exposure_s / settings->readout_period_s - 1) > settings->period_tolerance)
        return FAIL(why, "dark has an exposure of %g s; expose it for the readout period, %.4g s",
                    dark->conditions.exposure_s, settings->readout_period_s);
    if (test->flags & TEST_NEEDS_TRUE_DARK && analysis->signal.black_clamp != CLAMP_OFF &&
        reduce_dummy_columns(analysis->profile, &dark->grid.layout).end == 0)
        return FAIL(why,
                    "dark has no dummy columns, and a camera that clamps its black reads zero whatever the "
                    "sensor does; turn the clamp off and state black_clamp = off");
    return true;
}

static bool dark_signal_is_removed(const struct analysis *analysis, int scene, struct error *why)
{
    return reduce_ob_columns(analysis->profile, &analysis_grid(analysis, scene)->layout).end > 0 ||
           analysis->scenes[scene].black_scene == SCENE_UNLIT ||
           FAIL(why,
                "without optical black columns, dark signal would read as lag; add an unlit scene at the "
                "same exposure and temperature");
}

bool ccd_check(const struct analysis *analysis, const struct test_spec *test, int scene, struct error *why)
{
    if (!area_check_spots(analysis, test, scene, why))
        return false;
    if (test->flags & TEST_NEEDS_UNLIT && !dark_signal_is_removed(analysis, scene, why))
        return false;
    switch (scene) {
    case SCENE_FLAT:
    case SCENE_FLAT_FAST:
    case SCENE_SHADING:
        return area_check_level(analysis, scene, channel_of_standard(analysis->profile), why);
    case SCENE_STROBE:
        return area_check_level(analysis, scene, ccd_flash_channel(analysis->profile), why);
    case SCENE_SMEAR:
    case SCENE_SMEAR_FAST:
        return smear_is_lit(analysis, scene, why);
    case SCENE_MOSAIC:
        return is_lit_like_flat(analysis, scene, why);
    case SCENE_RED:
    case SCENE_GREEN:
    case SCENE_BLUE:
        return is_lit_like_flat(analysis, scene, why) && filter_is_in(analysis, scene, why);
    case SCENE_DARK:
        return dark_is_true(analysis, test, why);
    default:
        return true;
    }
}
