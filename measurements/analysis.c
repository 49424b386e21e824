#include "measurements/analysis.h"

#include <math.h>
#include <stdlib.h>

#include "measurements/conditions.h"

struct analysis *analysis_create(const struct plan *plan, const struct signal *signal)
{
    struct analysis *analysis = memory_zeroed(1, sizeof *analysis);
    analysis->plan = plan;
    analysis->profile = plan->profile;
    analysis->signal = *signal;
    return analysis;
}

static void forget(struct scene *scene)
{
    if (!scene->supplied)
        return;
    audit_free(&scene->audit);
    grid_free(&scene->grid);
    frame_free(&scene->black_frame.frame);
    line_scene_free(&scene->line);
    free(scene->camera.pictures);
    *scene = (struct scene){0};
}

void analysis_drop_scene(struct analysis *analysis, int scene)
{
    forget(&analysis->scenes[scene]);
}

void analysis_free(struct analysis *analysis)
{
    if (!analysis)
        return;
    for (int scene = 0; scene < MAX_SCENES; scene++)
        analysis_drop_scene(analysis, scene);
    pool_free(&analysis->pool);
    free(analysis);
}

bool analysis_add_scene(struct analysis *analysis, int scene, struct frame_source *frames,
                        struct scene_conditions conditions, struct error *error)
{
    struct scene *taken = &analysis->scenes[scene];
    analysis_drop_scene(analysis, scene);
    taken->supplied = true;
    taken->conditions = conditions;
    if (analysis->plan->family->reduce(analysis, scene, frames, error))
        return true;
    error_format(&taken->problem, "the frames of %s cannot be used", analysis->plan->scenes[scene].name);
    return false;
}

void analysis_doubt_scene(struct analysis *analysis, int scene, const char *why)
{
    error_format(&analysis->scenes[scene].problem, "%s", why);
}

void analysis_set_reading(struct analysis *analysis, int test, double value, const char *note)
{
    analysis->readings[test] = (struct measurement){
        .attempted = true,
        .has_value = isfinite(value),
        .value = value,
        .note = pool_text(&analysis->pool, note),
    };
}

static bool all_supplied(const struct analysis *analysis, scene_set scenes)
{
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (scenes & SCENE(scene) && !analysis->scenes[analysis_resolve(analysis, scene)].supplied)
            return false;
    return true;
}

struct measurement analysis_measure(struct analysis *analysis, int test, struct temperature_rule temperature)
{
    const struct test_spec *spec = &analysis->plan->tests[test];
    if (!spec->value) {
        if (analysis->readings[test].attempted)
            return analysis->readings[test];
        return (struct measurement){.note =
                                        "no reading; take it with an instrument, or add it under [readings]"};
    }
    struct measurement result = {.attempted = all_supplied(analysis, spec->scenes)};
    struct error why;
    if (!conditions_hold(analysis, spec, temperature, &result.is_lower_bound, &why)) {
        result.note = pool_text(&analysis->pool, why.message);
        return result;
    }
    result.value = spec->value(analysis, spec->variant);
    result.has_value = isfinite(result.value);
    if (!result.has_value)
        result.note =
            "a level that it divides by is not positive; check that the light was on, and for dead pixels";
    else if (result.is_lower_bound)
        result.note = LOWER_BOUND_NOTE;
    else if (spec->remark)
        result.note = spec->remark(analysis, spec->variant, &analysis->pool);
    return result;
}

int analysis_resolve(const struct analysis *analysis, int scene)
{
    const int stand_in = analysis->plan->scenes[scene].stand_in;
    return analysis->scenes[scene].supplied || stand_in == NO_SCENE ? scene : stand_in;
}

const struct grid *analysis_grid(const struct analysis *analysis, int scene)
{
    return &analysis->scenes[analysis_resolve(analysis, scene)].grid;
}

double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : NAN;
}

double percent(double part, double whole)
{
    return ratio(part, whole) * 100;
}
