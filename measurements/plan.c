#include "measurements/plan.h"

#include <assert.h>
#include <stdlib.h>

#include "base/names.h"
#include "measurements/ccd/ccd.h"
#include "measurements/cis/cis.h"
#include "measurements/cmos/cmos.h"

static const struct sensor_family *const families[] = {
    [FAMILY_CCD] = &ccd_family,
    [FAMILY_CIS] = &cis_family,
    [FAMILY_CMOS] = &cmos_family,
};

static const struct test_spec common_tests[] = {
    {"shorted", "", 10, "A supply went into its current limit", .flags = TEST_HAS_OWN_LIMIT},
    {"dead", "", 20, "No current, or no response to light", .flags = TEST_HAS_OWN_LIMIT},
    {"IDD", "mA", 900, "Supply current"},
};

static int by_number(const void *a, const void *b)
{
    return ((const struct test_spec *)a)->number - ((const struct test_spec *)b)->number;
}

bool plan_build(struct plan *plan, const struct profile *profile, const char *mode, struct error *error)
{
    *plan = (struct plan){.profile = profile, .family = families[profile->family]};
    const char *const *modes = plan->family->modes;
    if (mode && !modes)
        return FAIL_AS(error, ERROR_REQUEST, "%s has no modes; leave out the mode \"%s\"", profile->name,
                       mode);
    int chosen = 0;
    if (mode && !name_choose(name_equals(mode, "colour") ? "color" : mode, modes, "mode", &chosen, error)) {
        error->kind = ERROR_REQUEST;
        return false;
    }
    plan->mode = modes ? modes[chosen] : NULL;
    plan->family->describe(plan);
    plan_add_tests(plan, common_tests, COUNT_OF(common_tests));
    qsort(plan->tests, plan->test_count, sizeof *plan->tests, by_number);
    return true;
}

void plan_free(struct plan *plan)
{
    pool_free(&plan->pool);
}

struct test_spec *plan_add_test(struct plan *plan, struct test_spec test)
{
    assert(plan->test_count < MAX_TESTS);
    plan->tests[plan->test_count] = test;
    return &plan->tests[plan->test_count++];
}

void plan_add_tests(struct plan *plan, const struct test_spec *tests, size_t count)
{
    for (size_t i = 0; i < count; i++)
        plan_add_test(plan, tests[i]);
}

void plan_add_table_tests(struct plan *plan, const char *colour, int number_offset)
{
    const struct test_spec tests[] = {
        {"table_uncorrected", "%", 2000, "Non-uniformity before correction"},
        {"table_residual", "%", 2010, "And after, on frames not in the table"},
        {"table_noise", "%", 2020, "What noise alone would leave"},
        {"table_defects", "", 2030, "Pixels that the table lists"},
        {"table_overflows", "", 2040, "Those whose gain does not fit"},
        {"table_lost", "%", 2050, "The listed pixels' share", .flags = TEST_HAS_OWN_LIMIT,
         .own_max = plan->profile->method.max_lost_percent},
    };
    for (size_t i = 0; i < COUNT_OF(tests); i++) {
        struct test_spec *test = plan_add_test(plan, tests[i]);
        test->name = colour ? pool_format(&plan->pool, "%s_%s", test->name, colour) : test->name;
        test->number += number_offset;
        test->flags |= TEST_OF_TABLES;
    }
}

int plan_find_test(const struct plan *plan, const char *name)
{
    for (int test = 0; test < plan->test_count; test++)
        if (name_equals(plan->tests[test].name, name))
            return test;
    return -1;
}

struct test_identity plan_test_identity(const struct plan *plan, int test, const char *signal_unit)
{
    const struct test_spec *spec = &plan->tests[test];
    return (struct test_identity){spec->name, spec->unit ? spec->unit : signal_unit, spec->number};
}
