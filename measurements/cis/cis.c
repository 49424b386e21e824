/* The tests of a contact image sensor. */
#include "measurements/cis/conditions.h"
#include "measurements/cis/formulas.h"

#define DARK SCENE(SCENE_CIS_DARK)

static const char *const modes[] = {"color", "mono", "white", NULL};
const int cis_forward_currents_ma[] = {30, 40, 60, 0};

static void add_colour_tests(struct plan *plan, enum led colour)
{
    const scene_set white = DARK | SCENE(cis_scene(colour, TAKE_WHITE));
    const scene_set bars = white | SCENE(cis_scene(colour, TAKE_MTF));
    const scene_set series = white | SCENE(cis_scene(colour, TAKE_HALF)) |
                             SCENE(cis_scene(colour, TAKE_QUARTER)) | SCENE(cis_scene(colour, TAKE_EIGHTH));
    const struct test_spec tests[] = {
        {"Vpmax", NULL, 200, "White output maximum", white, cis_white_maximum,
         .by_pixel = cis_white_by_pixel},
        {"VEp_mean", NULL, 250, "Mean white output above dark", white, cis_mean_response},
        {"Ud_ratio", "", 300, "Ud over Vpmax", white, cis_dark_uniformity_ratio,
         .by_pixel = cis_dark_ratio_by_pixel},
        {"UEp", "%", 400, "White output uniformity", white, cis_white_uniformity_percent,
         .by_pixel = cis_white_uniformity_by_pixel},
        {"MTF", "%", 500, "Contrast of the MTF target", bars, cis_mtf_percent,
         .as_specified = cis_mtf_as_specified, .by_pixel = cis_mtf_by_pixel},
        {"MTF_fit", "%", 510, "The same, from a fitted sine", bars, cis_mtf_fit_percent,
         .as_specified = cis_mtf_as_specified, .by_pixel = cis_mtf_fit_by_pixel},
        {"Gamma", "", 600, "Linearity", series, cis_gamma},
        {"LU", "%", 700, "Linearity uniformity", series, cis_linearity_uniformity_percent,
         .flags = TEST_NEEDS_LINES, .by_pixel = cis_linearity_by_pixel},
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
        {"Vdmin", NULL, 100, "Dark output minimum", DARK, cis_dark_minimum, .by_pixel = cis_dark_by_pixel},
        {"Ud", NULL, 110, "Dark output uniformity", DARK, cis_dark_uniformity,
         .by_pixel = cis_dark_uniformity_by_pixel},
        {"Dref", NULL, 120, "Dark reference output", DARK, cis_dark_reference,
         .flags = TEST_NEEDS_DREF | TEST_WHERE_POSSIBLE},
    };
    plan->scenes[SCENE_CIS_DARK] = (struct scene_spec){.name = "dark", .how = "All LEDs off."};
    plan_add_tests(plan, dark_tests, COUNT_OF(dark_tests));
    plan_add_temporal_tests(plan, SCENE_CIS_DARK, 130);
    scene_set whites = DARK;
    for (enum led colour = LED_RED; colour <= LED_ALL; colour++) {
        if (!cis_has_colour(plan, colour))
            continue;
        cis_add_scenes(plan, colour);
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
    const struct line_request request = {
        .profile = analysis->profile, .signal = &analysis->signal, .finds_blinks = id == SCENE_CIS_DARK};
    const bool ok = line_scene_reduce(&scene->line, frames, request, &scene->audit, error);
    struct audit_rule rule = analysis_audit_rule(analysis, id, 0);
    rule.is_lines = true;
    audit_conclude(&scene->audit, rule);
    scene->repeats = scene->line.line_count;
    scene->blinking_pixels = scene->line.blinking_pixels;
    return ok;
}

const struct sensor_family cis_family = {
    .modes = modes, .describe = describe, .reduce = reduce, .review = cis_review, .check = cis_check};
