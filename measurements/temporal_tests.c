/* What the repeats of the dark scene show, in every family. */
#include "measurements/analysis.h"

static const unsigned flags = TEST_NEEDS_REPEATS | TEST_WHERE_POSSIBLE;

static double noise(const struct analysis *analysis, int scene)
{
    return analysis->scenes[scene].audit.noise_counts * signal_units_per_count(&analysis->signal);
}

static double blinking(const struct analysis *analysis, int scene)
{
    return (double)analysis->scenes[scene].blinking_pixels;
}

void plan_add_dark_noise(struct plan *plan, int dark_scene, int number)
{
    plan_add_test(plan, (struct test_spec){.name = "dark_noise",
                                           .number = number,
                                           .meaning = "Temporal noise in the dark",
                                           .scenes = SCENE(dark_scene),
                                           .value = noise,
                                           .variant = dark_scene,
                                           .flags = flags});
}

void plan_add_blinking_pixels(struct plan *plan, int dark_scene)
{
    plan_add_test(plan, (struct test_spec){.name = "blinking_pixels",
                                           .unit = "",
                                           .number = 1090,
                                           .meaning = "Pixels that jump between the repeats of dark",
                                           .scenes = SCENE(dark_scene),
                                           .value = blinking,
                                           .variant = dark_scene,
                                           .flags = flags | TEST_COUNTS_DEFECTS});
}
