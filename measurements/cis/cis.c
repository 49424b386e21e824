/* The scenes, tests and conditions of a contact image sensor. */
#include <math.h>
#include <string.h>

#include "measurements/cis/formulas.h"

#define DARK SCENE(SCENE_CIS_DARK)

static const char *const modes[] = {"color", "mono", "white", NULL};
const int cis_forward_currents_ma[] = {30, 40, 60, 0};

int cis_scene(enum led colour, enum cis_take take)
{
    return SCENE_CIS_DARK + 1 + (int)colour * TAKES + (int)take;
}

bool cis_has_colour(const struct plan *plan, enum led colour)
{
    if (strcmp(plan->mode, "color") == 0)
        return colour != LED_ALL;
    return colour == (strcmp(plan->mode, "mono") == 0 ? LED_RED : LED_ALL);
}

static void add_scenes(struct plan *plan, enum led colour)
{
    static const char *const names[] = {"white", "half", "quarter", "eighth", "mtf"};
    struct pool *pool = &plan->pool;
    const char *leds =
        colour == LED_ALL ? "all three LEDs" : pool_format(pool, "the %s LED", led_names[colour]);
    const double target_mv = plan->profile->led.target_mv;
    for (int take = 0; take < TAKES; take++) {
        struct scene_spec *scene = &plan->scenes[cis_scene(colour, (enum cis_take)take)];
        scene->name = pool_format(pool, "%s_%s", names[take], led_names[colour]);
        scene->setup = (struct scene_setup){.light = LIGHT_LED, .led = colour, .on_time_fraction = 1};
        if (take == TAKE_WHITE) {
            scene->how =
                pool_format(pool, "The white target (0.05 to 0.09 OD) under %s, the on-time adjusted%s.",
                            leds, isnan(target_mv) ? "" : pool_format(pool, " for Vpmax = %g mV", target_mv));
        } else if (take == TAKE_MTF) {
            scene->setup.target = TARGET_MTF;
            scene->how = pool_format(pool, "The MTF target, lit as white_%s.", led_names[colour]);
        } else {
            scene->setup.on_time_fraction = ldexp(1, -take);
            scene->how = pool_format(pool, "As white_%s at 1/%d of the on-time, the target not moved.",
                                     led_names[colour], 1 << take);
        }
    }
}

static void add_colour_tests(struct plan *plan, enum led colour)
{
    const scene_set white = DARK | SCENE(cis_scene(colour, TAKE_WHITE));
    const scene_set series = white | SCENE(cis_scene(colour, TAKE_HALF)) |
                             SCENE(cis_scene(colour, TAKE_QUARTER)) | SCENE(cis_scene(colour, TAKE_EIGHTH));
    const struct test_spec tests[] = {
        {"Vpmax", NULL, 200, "White output maximum", white, cis_white_maximum},
        {"VEp_mean", NULL, 250, "Mean white output above dark", white, cis_mean_response},
        {"Ud_ratio", "", 300, "Ud over Vpmax", white, cis_dark_uniformity_ratio},
        {"UEp", "%", 400, "White output uniformity", white, cis_white_uniformity_percent},
        {"MTF", "%", 500, "Contrast of the MTF target", white | SCENE(cis_scene(colour, TAKE_MTF)),
         cis_mtf_percent},
        {"Gamma", "", 600, "Linearity", series, cis_gamma},
        {"LU", "%", 700, "Linearity uniformity", series, cis_linearity_uniformity_percent, 0,
         TEST_NEEDS_LINES},
    };
    for (size_t i = 0; i < COUNT_OF(tests); i++) {
        struct test_spec *test = plan_add_test(plan, tests[i]);
        test->name = pool_format(&plan->pool, "%s_%s", test->name, led_names[colour]);
        test->number += (int)colour;
        test->variant = (int)colour;
    }
}

static void add_readings(struct plan *plan)
{
    static const struct test_spec readings[] = {
        {"LED_faults", "", 30, "LEDs that could not be adjusted", .flags = TEST_HAS_OWN_LIMIT},
        {"IIH", "mA", 910, "Input current, high"},
        {"IIL", "uA", 920, "Input current, low"},
    };
    plan_add_tests(plan, readings, COUNT_OF(readings));
    for (int led = 0; led < LED_COUNT; led++) {
        plan_add_test(plan, (struct test_spec){pool_format(&plan->pool, "T_%s", led_names[led]), "us",
                                               800 + led, "LED on-time after adjustment"});
        for (int i = 0; cis_forward_currents_ma[i]; i++) {
            const int current_ma = cis_forward_currents_ma[i];
            plan_add_test(plan, (struct test_spec){
                                    pool_format(&plan->pool, "VF_%s_%d", led_names[led], current_ma), "V",
                                    930 + 10 * led + i,
                                    pool_format(&plan->pool, "LED forward voltage at %d mA", current_ma)});
        }
    }
}

static void describe(struct plan *plan)
{
    static const struct test_spec dark_tests[] = {
        {"Vdmin", NULL, 100, "Dark output minimum", DARK, cis_dark_minimum},
        {"Ud", NULL, 110, "Dark output uniformity", DARK, cis_dark_uniformity},
    };
    plan->scenes[SCENE_CIS_DARK] = (struct scene_spec){.name = "dark", .how = "All LEDs off."};
    plan_add_tests(plan, dark_tests, COUNT_OF(dark_tests));
    scene_set whites = DARK;
    for (enum led colour = LED_RED; colour <= LED_ALL; colour++) {
        if (!cis_has_colour(plan, colour))
            continue;
        add_scenes(plan, colour);
        add_colour_tests(plan, colour);
        plan_add_table_tests(plan, led_names[colour], (int)colour);
        whites |= SCENE(cis_scene(colour, TAKE_WHITE));
    }
    if (cis_has_colour(plan, LED_GREEN))
        plan_add_test(plan, (struct test_spec){"balance", "%", 260, "Mismatch of the colours' mean output",
                                               whites, cis_balance_percent});
    add_readings(plan);
}

static bool reduce(struct analysis *analysis, int id, struct frame_source *frames, struct error *error)
{
    struct scene *scene = &analysis->scenes[id];
    return line_scene_reduce(&scene->line, frames, analysis->profile, &analysis->signal, &scene->audit,
                             error);
}

static bool was_read(const struct scene *scene)
{
    return scene->supplied && !scene->problem.message[0];
}

/* The first pixel's clock is an assumption. If it is wrong, light shows just outside the middle block. */
static bool pixels_are_in_place(const struct analysis *analysis, enum led colour, struct error *why)
{
    const struct line_geometry *geometry = &analysis->profile->line;
    const struct condition_settings *settings = &analysis->profile->conditions;
    const struct scene *white = &analysis->scenes[cis_scene(colour, TAKE_WHITE)];
    const struct scene *dark = &analysis->scenes[SCENE_CIS_DARK];
    if (!was_read(white) || !was_read(dark))
        return true;
    const double most =
        fmax(settings->stray_fraction * cis_mean_response(analysis, (int)colour), settings->stray_floor);
    for (int side = 0; side < 2; side++)
        if (white->line.beside[side] - dark->line.beside[side] > most)
            return FAIL(
                why,
                "clock %d of the middle block responds to light, so the pixels do not start at clock %d; "
                "correct the grabber's timing, or first_pixel_clock in the profile",
                geometry->first_pixel_clock + (side ? geometry->block_pixels : -1),
                geometry->first_pixel_clock);
    return true;
}

static bool check(const struct analysis *analysis, const struct test_spec *test, int scene, struct error *why)
{
    const int lines = analysis->scenes[scene].line.line_count;
    const int least = analysis->profile->method.linearity_lines;
    if (test->flags & TEST_NEEDS_LINES && lines < least)
        return FAIL(why, "%s has %d lines; capture at least %d", analysis->plan->scenes[scene].name, lines,
                    least);
    /* Every test uses the dark scene, so this is asked once for each. */
    for (enum led colour = LED_RED; scene == SCENE_CIS_DARK && colour <= LED_ALL; colour++)
        if (!pixels_are_in_place(analysis, colour, why))
            return false;
    return true;
}

const struct sensor_family cis_family = {
    .modes = modes, .describe = describe, .reduce = reduce, .check = check};
