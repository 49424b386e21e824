#include "measurements/conditions.h"

#include <math.h>

static bool conditions_scene_is_clipped(const struct analysis *analysis, int scene)
{
    const struct audit *audit = &analysis->scenes[scene].audit;
    return (double)audit->clipped_samples >
           analysis->profile->conditions.clipped_fraction * (double)audit->measured_samples;
}

/* In such a scene, a frame that is saturated all over is no sign of a stuck grabber. */
static bool spans_all_codes(const struct plan *plan, int scene)
{
    for (int test = 0; test < plan->test_count; test++)
        if (plan->tests[test].flags & TEST_SPANS_ALL_CODES && plan->tests[test].scenes & SCENE(scene))
            return true;
    return false;
}

static bool frames_are_sound(const struct analysis *analysis, int id, bool takes_clipping, struct error *why)
{
    const struct scene *scene = &analysis->scenes[id];
    const struct audit *audit = &scene->audit;
    const char *name = analysis->plan->scenes[id].name;
    if (!scene->supplied)
        return FAIL(why, "there is no %s scene; capture it as %s.pgm, .png, .tif or the like", name, name);
    if (scene->problem.message[0])
        return FAIL(why, "%s", scene->problem.message);
    if (audit->has_non_finite)
        return FAIL(why, "%s has samples that are not finite; capture it again", name);
    if (audit->exceeds_bits)
        return FAIL(why, "%s reaches %.0f counts, which %d bits cannot hold; correct bits, or the byte order",
                    name, audit->max_counts, analysis->signal.bits);
    if (audit->has_constant_frame && !(spans_all_codes(analysis->plan, id) && audit->clipped_samples > 0))
        return FAIL(
            why, "a frame of %s is one constant value; check for a stuck grabber and capture it again", name);
    for (int other = 0; other < MAX_SCENES; other++)
        if (other != id && audits_share_a_frame(audit, &analysis->scenes[other].audit))
            return FAIL(why, "%s and %s are the same frames; capture each scene anew",
                        analysis->plan->scenes[id < other ? id : other].name,
                        analysis->plan->scenes[id < other ? other : id].name);
    if (!takes_clipping && conditions_scene_is_clipped(analysis, id))
        return FAIL(
            why, "%s is clipped: %.2g %% of its samples are at zero or full scale; adjust the gain or offset",
            name, percent((double)audit->clipped_samples, (double)audit->measured_samples));
    return true;
}

bool conditions_scene_is_sound(const struct analysis *analysis, int scene, bool takes_clipping,
                               struct error *why)
{
    const int black = analysis->scenes[scene].black_scene;
    return frames_are_sound(analysis, scene, takes_clipping, why) &&
           (black == NO_SCENE || frames_are_sound(analysis, black, false, why));
}

static bool uses_hot_scene(const struct plan *plan, const struct test_spec *test)
{
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (test->scenes & SCENE(scene) && plan->scenes[scene].setup.hot)
            return true;
    return false;
}

double conditions_temperature_c(const struct plan *plan, const struct test_spec *test, int scene,
                                struct temperature_rule rule)
{
    const bool hot = plan->scenes[scene].setup.hot;
    if (rule.kind == TEMPERATURE_ANY)
        return NAN;
    /* In a test of one hot and one cool scene, a row's temperature means the hot one. */
    if (rule.kind == TEMPERATURE_GIVEN && (hot || !uses_hot_scene(plan, test)))
        return rule.celsius;
    return hot ? plan->profile->conditions.hot_c : plan->profile->conditions.room_c;
}

static bool is_at_temperature(const struct analysis *analysis, const struct test_spec *test, int scene,
                              struct temperature_rule rule, struct error *why)
{
    const struct condition_settings *settings = &analysis->profile->conditions;
    const struct scene_spec *spec = &analysis->plan->scenes[scene];
    const bool hot = spec->setup.hot;
    const double wanted_c = conditions_temperature_c(analysis->plan, test, scene, rule);
    if (isnan(wanted_c))
        return true;
    const double tolerance_c = hot ? settings->hot_tolerance_c : settings->room_tolerance_c;
    const double stated_c = analysis->scenes[scene].conditions.temperature_c;
    if (isnan(stated_c))
        return (!hot && wanted_c == settings->room_c) ||
               FAIL(why,
                    "%s states no temperature; capture it at %g +/- %g C and put temperature_c under [%s]",
                    spec->name, wanted_c, tolerance_c, spec->name);
    return fabs(stated_c - wanted_c) <= tolerance_c ||
           FAIL(why, "%s is at a temperature of %g C; capture it at %g +/- %g C", spec->name, stated_c,
                wanted_c, tolerance_c);
}

bool conditions_hold(const struct analysis *analysis, const struct test_spec *test,
                     struct temperature_rule temperature, bool *clipped, struct error *why)
{
    int scenes[MAX_SCENES];
    int count = 0;
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (test->scenes & SCENE(scene))
            scenes[count++] = analysis_resolve(analysis, scene);

    /* All must be sound first, since a family's check may compare one scene with another. */
    *clipped = false;
    for (int i = 0; i < count; i++) {
        if (!conditions_scene_is_sound(analysis, scenes[i],
                                       test->flags & (TEST_TAKES_CLIPPING | TEST_SPANS_ALL_CODES), why))
            return false;
        *clipped |= test->flags & TEST_TAKES_CLIPPING && conditions_scene_is_clipped(analysis, scenes[i]);
    }
    for (int i = 0; i < count; i++)
        if (!analysis->plan->family->check(analysis, test, scenes[i], why) ||
            !is_at_temperature(analysis, test, scenes[i], temperature, why))
            return false;
    return true;
}
