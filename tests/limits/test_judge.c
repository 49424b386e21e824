#include "tests/support/check.h"

#include "limits/judge.h"

static enum status status_for(struct bounds limits, double value)
{
    const struct limit_table table = {0};
    const struct limit_row row = {.limits = limits};
    const struct test_identity test = {"Sg", "mV", 100};
    const struct measurement measurement = {.attempted = true, .has_value = true, .value = value};
    return judge_measurement(&table, &row, &test, &measurement).status;
}

TEST(what_is_not_finite_passes_no_limit)
{
    const struct bounds floor = {.min = {.present = true}};
    const struct bounds ceiling = {.max = {.present = true}};
    assert_false(bounds_admit(&floor, NAN));
    assert_false(bounds_admit(&ceiling, NAN));
    assert_int_equal(status_for(floor, NAN), STATUS_MISSING);
    assert_int_equal(status_for(floor, INFINITY), STATUS_MISSING);
    assert_int_equal(status_for(ceiling, -INFINITY), STATUS_MISSING);
}

static enum verdict verdict_for(enum status first, enum status second, const char *fault, bool aborted)
{
    struct record record = {.fault = fault, .aborted = aborted};
    record_add_result(&record, (struct result){.status = first, .required = true});
    record_add_result(&record, (struct result){.status = second, .required = true});
    judge_record(&record);
    const enum verdict verdict = record.verdict;
    record_free(&record);
    return verdict;
}

TEST(only_a_complete_and_undisturbed_run_passes)
{
    assert_int_equal(verdict_for(STATUS_PASS, STATUS_MARGINAL, NULL, false), VERDICT_PASS);
    assert_int_equal(verdict_for(STATUS_PASS, STATUS_NOT_RUN, NULL, false), VERDICT_ERROR);
    assert_int_equal(verdict_for(STATUS_INFO, STATUS_INFO, NULL, false), VERDICT_ERROR);
    assert_int_equal(verdict_for(STATUS_MISSING, STATUS_FAIL, NULL, false), VERDICT_FAIL);
    assert_int_equal(verdict_for(STATUS_PASS, STATUS_FAIL, "the lamp", false), VERDICT_ERROR);
    assert_int_equal(verdict_for(STATUS_PASS, STATUS_PASS, "the lamp", true), VERDICT_ABORTED);
    assert_int_not_equal(verdict_exit_status(VERDICT_NOT_RUN), EXIT_PASS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_not_finite_passes_no_limit),
        cmocka_unit_test(only_a_complete_and_undisturbed_run_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
