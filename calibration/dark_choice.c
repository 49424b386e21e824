#include "calibration/dark_choice.h"

#include <math.h>

/* From the worst to the best. */
enum match { MATCH_NONE, MATCH_BUT_FOR_TEMPERATURE, MATCH_DOUBTFUL, MATCH_GOOD };

static enum match match_of(const struct condition_settings *settings, int scene, struct dark_candidate dark,
                           struct scene_conditions flat)
{
    const double exposure_s = dark.conditions.exposure_s;
    const double flat_c = isnan(flat.temperature_c) ? settings->room_c : flat.temperature_c;
    const bool is_same = fabs(exposure_s / flat.exposure_s - 1) <= settings->period_tolerance;
    const bool both_are_known = !isnan(exposure_s) && !isnan(flat.exposure_s);
    if (!dark.is_present || (!is_same && (both_are_known || scene == SCENE_BIAS)))
        return MATCH_NONE;
    if (fabs(dark.conditions.temperature_c - flat_c) > settings->room_tolerance_c)
        return MATCH_BUT_FOR_TEMPERATURE;
    /* Unlit is by its name taken like flat. Dark, and a flat that states nothing, last a readout period. */
    const double stated_s = isnan(exposure_s) ? flat.exposure_s : exposure_s;
    if (is_same || scene == SCENE_UNLIT || isnan(stated_s))
        return MATCH_GOOD;
    return fabs(stated_s / settings->readout_period_s - 1) <= settings->period_tolerance ? MATCH_GOOD
                                                                                         : MATCH_DOUBTFUL;
}

bool dark_choose(const struct plan *plan, const struct dark_candidate scenes[AREA_SCENES],
                 struct dark_choice *choice, struct error *error)
{
    static const int preferred[] = {SCENE_DARK, SCENE_UNLIT, SCENE_BIAS};
    static const char *const warnings[MATCH_GOOD + 1] = {
        [MATCH_BUT_FOR_TEMPERATURE] =
            "dark and flat are at different temperatures; for use, take both at the working temperature",
        [MATCH_DOUBTFUL] = "only one of dark and flat states its exposure, and the tables hold only if both "
                           "have the same; state exposure_s for each",
    };
    const struct scene_conditions flat = scenes[SCENE_FLAT].conditions;
    enum match best = MATCH_NONE;
    *choice = (struct dark_choice){SCENE_DARK};
    for (size_t i = 0; i < COUNT_OF(preferred); i++) {
        const enum match match =
            match_of(&plan->profile->conditions, preferred[i], scenes[preferred[i]], flat);
        if (match > best) {
            best = match;
            *choice = (struct dark_choice){preferred[i], warnings[match]};
        }
    }
    const int offered = scenes[SCENE_DARK].is_present ? SCENE_DARK : SCENE_UNLIT;
    if (best != MATCH_NONE || !scenes[offered].is_present)
        return true;
    return FAIL(error,
                "%s has an exposure of %g s and flat one of %g s, so the tables would subtract the wrong "
                "dark signal; capture %s at the exposure of flat",
                plan->scenes[offered].name, scenes[offered].conditions.exposure_s, flat.exposure_s,
                plan->scenes[SCENE_UNLIT].name ? "unlit" : "dark");
}
