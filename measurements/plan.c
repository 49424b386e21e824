#include "measurements/plan.h"

#include <assert.h>
#include <stdlib.h>

#include "base/names.h"
#include "measurements/ccd/ccd.h"
#include "measurements/cis/cis.h"

static const struct sensor_family *const families[] = {
    [FAMILY_CCD] = &ccd_family,
    [FAMILY_CIS] = &cis_family,
    [FAMILY_CMOS] = &ccd_family,
};

static const struct test_spec common_tests[] = {
    {"shorted", "", 10, "A supply went into its current limit", .flags = TEST_MUST_BE_ZERO},
    {"dead", "", 20, "No current, or no response to light", .flags = TEST_MUST_BE_ZERO},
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
        return FAIL(error, "%s has no modes; leave out the mode \"%s\"", profile->name, mode);
    int chosen = 0;
    if (mode && !name_choose(name_equals(mode, "colour") ? "color" : mode, modes, "mode", &chosen, error))
        return false;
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
