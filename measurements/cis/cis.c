/* The tests of a contact image sensor. */
#include "measurements/cis/conditions.h"
#include "measurements/cis/formulas.h"

#define DARK SCENE(SCENE_CIS_DARK)

static const char *const modes[] = {"color", "mono", "white", NULL};

const struct reading cis_led_faults = {"LED_faults", "", 30, "LEDs that could not be adjusted",
                                       .has_own_limit = true};

#define FORWARD_VOLTAGE(led, ma, number) \
    { \
        .current_ma = (ma), \
        .reading = {"VF_" #led "_" #ma, "V", (number), "LED forward voltage at " #ma " mA"}, \
    }

const struct forward_voltage cis_forward_voltages[LED_COUNT][FORWARD_CURRENTS] = {
    {FORWARD_VOLTAGE(red, 30, 930), FORWARD_VOLTAGE(red, 40, 931), FORWARD_VOLTAGE(red, 60, 932)},
    {FORWARD_VOLTAGE(green, 30, 940), FORWARD_VOLTAGE(green, 40, 941), FORWARD_VOLTAGE(green, 60, 942)},
    {FORWARD_VOLTAGE(blue, 30, 950), FORWARD_VOLTAGE(blue, 40, 951), FORWARD_VOLTAGE(blue, 60, 952)},
};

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
        {"MTF", "%", 500, "Contrast of the MTF target", bars, cis_mtf_percent, .doubt = cis_doubt_mtf,
         .by_pixel = cis_mtf_by_pixel},
        {"MTF_fit", "%", 510, "The same, from a fitted sine", bars, cis_mtf_fit_percent,
         .doubt = cis_doubt_mtf, .by_pixel = cis_mtf_fit_by_pixel},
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
    static const struct reading input_high = {"IIH", "mA", 910, "Input current, high"};
    static const struct reading input_low = {"IIL", "uA", 920, "Input current, low"};
    plan_add_reading(plan, &cis_led_faults);
    plan_add_reading(plan, &input_high);
    plan_add_reading(plan, &input_low);
    for (int led = 0; led < LED_COUNT; led++) {
        plan_add_reading(plan, &readings_of_on_time[led]);
        for (int i = 0; i < FORWARD_CURRENTS; i++)
            plan_add_reading(plan, &cis_forward_voltages[led][i].reading)->flags |= TEST_OF_FORWARD_VOLTS;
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
    plan->scenes[SCENE_CIS_DARK] = (struct scene_spec){.name = "dark", .how = "All LEDs off.", .place = 10};
    plan_add_plot(plan, SCENE_CIS_DARK);
    plan_add_tests(plan, dark_tests, COUNT_OF(dark_tests));
    plan_add_dark_noise(plan, SCENE_CIS_DARK, 130);
    plan_add_blinking_pixels(plan, SCENE_CIS_DARK);
    scene_set whites = DARK;
    for (enum led colour = LED_RED; colour <= LED_ALL; colour++) {
        if (!cis_has_colour(plan, colour))
            continue;
        cis_add_scenes(plan, colour);
        add_colour_tests(plan, colour);
        plan_add_pixel_table(plan, (struct pixel_table_spec){.colour = colour,
                                                             .dark = SCENE_CIS_DARK,
                                                             .white = cis_scene(colour, TAKE_WHITE)});
        plan_add_plot(plan, cis_scene(colour, TAKE_WHITE));
        plan_add_plot(plan, cis_scene(colour, TAKE_MTF));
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

const struct family_methods cis_methods = {
    .modes = modes, .describe = describe, .reduce = reduce, .review = cis_review, .check = cis_check};
