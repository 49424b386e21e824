/* What the repeats of the dark scene show, in every family. */
#include "measurements/analysis.h"

static double noise(const struct analysis *analysis, int scene)
{
    return analysis->scenes[scene].audit.noise_counts * signal_units_per_count(&analysis->signal);
}

static double blinking(const struct analysis *analysis, int scene)
{
    return (double)analysis->scenes[scene].blinking_pixels;
}

void plan_add_temporal_tests(struct plan *plan, int dark_scene, int noise_number)
{
    const unsigned flags = TEST_NEEDS_REPEATS | TEST_WHERE_POSSIBLE;
    if (plan_find_test(plan, "dark_noise") < 0)
        plan_add_test(plan, (struct test_spec){.name = "dark_noise",
                                               .number = noise_number,
                                               .meaning = "Temporal noise in the dark",
                                               .scenes = SCENE(dark_scene),
                                               .value = noise,
                                               .variant = dark_scene,
                                               .flags = flags});
    plan_add_test(plan, (struct test_spec){.name = "blinking_pixels",
                                           .unit = "",
                                           .number = 1090,
                                           .meaning = "Pixels that jump between the repeats of dark",
                                           .scenes = SCENE(dark_scene),
                                           .value = blinking,
                                           .variant = dark_scene,
                                           .flags = flags | TEST_COUNTS_DEFECTS});
}
