/* Most CCD tests look better with the lamp off, so each scene must show that it was lit as it should be. */
#include <math.h>

#include "measurements/area/colours.h"
#include "measurements/area/review.h"
#include "measurements/ccd/ccd.h"

struct channel ccd_flash_channel(const struct profile *profile)
{
    return profile->mosaic == MOSAIC_CYGM ? channel_of_planes(PLANES_OF_FIELD_A)
                                          : channel_of_standard(profile);
}

static bool smear_is_smear(const struct analysis *analysis, int scene, struct error *why)
{
    const double level = review_level(analysis, scene);
    const double least = analysis->profile->conditions.smear_floor;
    const char *unit = signal_unit(&analysis->signal);
    const int flat = scene == SCENE_SMEAR_FAST ? SCENE_FLAT_FAST : SCENE_FLAT;
    if (!(level >= least))
        return FAIL(why, "%s averages %.3g %s, under %g %s, so the light was off; capture it lit",
                    analysis_label(analysis, scene).text, level, unit, least, unit);
    /* Smear is gathered down whole columns, so it cannot have the mosaic's pattern. */
    if (!profile_is_bayer(analysis->profile))
        return true;
    const double flat_colour =
        colours_mosaic_signal(analysis->profile, analysis_grid(analysis, flat)->average) /
        review_level(analysis, flat);
    const double colour =
        colours_mosaic_signal(analysis->profile, analysis_grid(analysis, scene)->average) / level;
    const bool has_colour = fabs(flat_colour) > 0.02 && colour / flat_colour > 0.5;
    return !has_colour || level < review_level(analysis, flat) / 2 ||
           FAIL(why,
                "%s averages %.4g %s and holds a picture rather than smear, so the readout clock was running "
                "or it is another scene; stop the clock, and capture it again",
                analysis_label(analysis, scene).text, level, unit);
}

static bool filter_is_in(const struct analysis *analysis, int scene, struct error *why)
{
    const struct scene_spec *spec = &analysis->plan->scenes[scene];
    if (colours_match_flat(analysis, scene))
        return FAIL(why, "%s has the colour of flat, so the filter was out; capture it with the %s filter in",
                    analysis_label(analysis, scene).text, spec->name);
    const enum filter seen = colours_filter_of(analysis, scene);
    if (seen == FILTER_CLEAR)
        return FAIL(why,
                    "%s is no stronger in its own planes than in the others; check that the %s filter is "
                    "fully in, and capture it again",
                    analysis_label(analysis, scene).text, spec->name);
    return seen == spec->setup.filter ||
           FAIL(why,
                "%s shows %s light, so the filter wheel is stuck or the files are swapped; capture it with "
                "the %s filter in",
                analysis_label(analysis, scene).text, led_names[seen - FILTER_RED], spec->name);
}

/* For a small difference of two levels, which is near zero in a perfect unit. */
static bool is_not_below_black(const struct analysis *analysis, int id, double level, struct error *why)
{
    const int black = analysis->scenes[id].black_scene;
    if (level >= -review_black_noise(analysis, id))
        return true;
    if (black != NO_SCENE)
        return FAIL(why,
                    "%s is %.3g %s below %s, which no sensor gives, so the two are swapped or the offset "
                    "moved; capture both again",
                    analysis_label(analysis, id).text, -level, signal_unit(&analysis->signal),
                    analysis_label(analysis, black).text);
    return FAIL(why, "%s is %.3g %s below black, which no sensor gives; check %s, and capture it again",
                analysis_label(analysis, id).text, -level, signal_unit(&analysis->signal),
                analysis->scenes[id].has_black_columns ? "for light or a clamp pulse in the black columns"
                                                       : "black_counts");
}

static bool dark_is_true(const struct analysis *analysis, const struct test_spec *test, struct error *why)
{
    const struct condition_settings *settings = &analysis->profile->conditions;
    const struct scene *dark = &analysis->scenes[SCENE_DARK];
    if (fabs(dark->conditions.exposure_s / settings->readout_period_s - 1) > settings->period_tolerance)
        return FAIL(why, "dark has an exposure of %g s; expose it for the readout period, %.4g s",
                    dark->conditions.exposure_s, settings->readout_period_s);
    const bool is_unclamped = analysis->signal.black_clamp == CLAMP_OFF || dark->has_black_columns;
    if (test->flags & TEST_NEEDS_TRUE_DARK && !is_unclamped)
        return FAIL(why,
                    "dark has no dummy columns, and a camera that clamps its black reads zero whatever the "
                    "sensor does; turn the clamp off and state black_clamp = off");
    const bool rests_on_sign =
        test->flags & TEST_NEEDS_TRUE_DARK || (is_unclamped && dark->black_scene != NO_SCENE);
    return !rests_on_sign ||
           is_not_below_black(analysis, SCENE_DARK, review_level(analysis, SCENE_DARK), why);
}

static bool dark_signal_is_removed(const struct analysis *analysis, int scene, struct error *why)
{
    return analysis->scenes[scene].has_black_columns || analysis->scenes[scene].black_scene == SCENE_UNLIT ||
           FAIL(why,
                "without optical black columns, dark signal would read as lag; add an unlit scene at the "
                "same exposure and temperature");
}

static bool residue_is_lag(const struct analysis *analysis, int scene, struct channel channel,
                           struct error *why)
{
    const double residue = grid_average(analysis_grid(analysis, scene), channel);
    const double flash =
        grid_average(analysis_grid(analysis, SCENE_STROBE), ccd_flash_channel(analysis->profile));
    if (residue > flash / 2)
        return FAIL(why,
                    "%s holds %.0f %% of the flash, so it was lit again; capture the very next readout, with "
                    "no flash or steady light",
                    analysis_label(analysis, scene).text, percent(residue, flash));
    return is_not_below_black(analysis, scene, residue, why);
}

bool ccd_check(const struct analysis *analysis, const struct test_spec *test, int scene, struct error *why)
{
    const struct profile *profile = analysis->profile;
    if (!area_check_spots(analysis, test, scene, why))
        return false;
    if (test->flags & TEST_NEEDS_UNLIT && !dark_signal_is_removed(analysis, scene, why))
        return false;
    switch (scene) {
    case SCENE_FLAT:
    case SCENE_FLAT_FAST:
    case SCENE_SHADING:
        return area_check_level(analysis, scene, channel_of_standard(profile), why);
    case SCENE_STROBE:
        return area_check_level(analysis, scene, ccd_flash_channel(profile), why) &&
               (profile->mosaic != MOSAIC_CYGM ||
                residue_is_lag(analysis, scene, channel_of_planes(PLANES_OF_FIELD_B), why));
    case SCENE_LAG:
        return residue_is_lag(analysis, scene, ccd_flash_channel(profile), why);
    case SCENE_SMEAR:
    case SCENE_SMEAR_FAST:
        return smear_is_smear(analysis, scene, why);
    case SCENE_SENSITIVITY:
    case SCENE_MOSAIC:
        return area_check_lit(analysis, scene, why);
    case SCENE_RED:
    case SCENE_GREEN:
    case SCENE_BLUE:
        return area_check_lit(analysis, scene, why) && filter_is_in(analysis, scene, why);
    case SCENE_DARK:
        return dark_is_true(analysis, test, why);
    default:
        return true;
    }
}
