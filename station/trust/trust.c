#include "station/trust/trust.h"

#include <math.h>
#include <time.h>

#include "base/buffer.h"
#include "limits/judge.h"

enum { HOUR_S = 3600, DAY_S = 86400 };

static void add(struct notices *notices, const char *kind, const char *subject, bool stops_testing,
                const char *message)
{
    *POOL_APPEND(&notices->pool, notices->items, notices->count) =
        (struct notice){kind, subject, message, stops_testing};
}

static void review_calibrations(const struct trust_rules *rules, double now_s, struct notices *notices)
{
    for (int role = 0; role < ROLE_COUNT; role++) {
        const double days_left = (rules->due_s[role] - now_s) / DAY_S;
        if (days_left <= 0)
            add(notices, "calibration_overdue", role_names[role], true,
                pool_format(&notices->pool,
                            "the calibration of the %s is overdue; have it calibrated, and set its new "
                            "calibration_due",
                            role_names[role]));
        else if (days_left <= rules->calibration_warn_days + 1)
            add(notices, "calibration_due", role_names[role], false,
                pool_format(&notices->pool, "the calibration of the %s is due in %d days; book it now",
                            role_names[role], (int)days_left));
    }
}

bool trust_review(const struct trust_rules *rules, struct database *database,
                  const struct history_scope *scope, struct notices *notices, struct error *error)
{
    const double now_s = (double)time(NULL);
    review_calibrations(rules, now_s, notices);
    for (const struct reference_unit *unit = rules->references;
         unit < rules->references + rules->reference_count; unit++) {
        struct reference_check check;
        if (!history_last_check(database, scope, unit->serial, rules->check_every_units, &check, error))
            return false;
        /* A check dated in the future means that the clock was changed, and then its age is unknown. */
        const bool is_old =
            (rules->check_every_h > 0 && !(fabs(now_s - check.started_s) < rules->check_every_h * HOUR_S)) ||
            (rules->check_every_units > 0 && check.units_since >= rules->check_every_units);
        if (check.verdict != VERDICT_NOT_RUN && check.verdict != unit->verdict)
            add(notices, "reference_failed", unit->serial, true,
                pool_format(&notices->pool,
                            "the reference unit %s failed its last check; put the rig right, then test that "
                            "unit again",
                            unit->serial));
        else if (check.verdict == VERDICT_NOT_RUN || is_old)
            add(notices, "reference_due", unit->serial, true,
                pool_format(&notices->pool, "the reference unit %s is due for its check; test it first",
                            unit->serial));
    }
    return true;
}

bool trust_alerts(const struct trust_rules *rules, struct database *database,
                  const struct history_scope *scope, struct notices *notices, struct error *error)
{
    struct pool *pool = &notices->pool;
    struct recent_verdicts streak = {0};
    struct recent_verdicts recent = {0};
    struct mean_shift *shifts = NULL;
    size_t shift_count = 0;
    if ((rules->failures_in_a_row > 0 &&
         !history_verdicts(database, scope, rules->failures_in_a_row, &streak, error)) ||
        (rules->min_yield > 0 && !history_verdicts(database, scope, rules->window, &recent, error)) ||
        (rules->drift_sigmas > 0 &&
         !history_shifts(database, scope, rules->window, pool, &shifts, &shift_count, error)))
        return false;
    if (streak.count > 0 && streak.failures_in_a_row >= rules->failures_in_a_row)
        add(notices, "failures", pool_format(pool, "%d", streak.count), false,
            pool_format(pool, "the last %d units failed; check the fixture, and tell an engineer",
                        streak.count));
    if (recent.count == rules->window && recent.passes < rules->min_yield * recent.count)
        add(notices, "low_yield", pool_format(pool, "%d/%d", recent.passes, recent.count), false,
            pool_format(pool, "the yield has fallen: %d of the last %d passed; tell an engineer",
                        recent.passes, recent.count));
    for (size_t i = 0; i < shift_count; i++) {
        const struct mean_shift *shift = &shifts[i];
        if (shift->first_sd > fabs(shift->first_mean) * 1e-6 &&
            fabs(shift->recent_mean - shift->first_mean) > rules->drift_sigmas * shift->first_sd)
            add(notices, "drift", shift->test, false,
                pool_format(
                    pool,
                    "the mean of %s has drifted from %.4g to %.4g within this lot; test a reference unit",
                    shift->test, shift->first_mean, shift->recent_mean));
    }
    return true;
}

const struct notice *notices_stop(const struct notices *notices)
{
    for (size_t i = 0; i < notices->count; i++)
        if (notices->items[i].stops_testing)
            return &notices->items[i];
    return NULL;
}

void trust_judge_reference(const struct reference_unit *unit, struct record *record)
{
    struct buffer changes = {0};
    struct pool *pool = &record->pool;
    judge_record(record);
    if (record->verdict != VERDICT_PASS && record->verdict != VERDICT_FAIL)
        return;
    if (record->verdict != unit->verdict)
        buffer_format(&changes, "it should %s, and did not", unit->verdict == VERDICT_PASS ? "pass" : "fail");
    for (const char *const *test = unit->failing_tests; *test; test++) {
        const struct result *result = record_find_result(record, *test);
        if (!result || result->status != STATUS_FAIL)
            buffer_add_item(&changes, ", ", pool_format(pool, "%s did not fail", *test));
    }
    for (const struct expected_value *expected = unit->values; expected < unit->values + unit->value_count;
         expected++) {
        const struct result *result = record_find_result(record, expected->test);
        if (!result || isnan(result->value))
            buffer_add_item(&changes, ", ", pool_format(pool, "%s was not measured", expected->test));
        else if (fabs(result->value - expected->value) > expected->tolerance)
            buffer_add_item(&changes, ", ",
                            pool_format(pool, "%s is %.6g instead of %g +- %g", expected->test, result->value,
                                        expected->value, expected->tolerance));
    }
    if (changes.length > 0)
        record_fault(record, pool_format(pool,
                                         "the reference check failed: %s; check the light, the optics and "
                                         "the socket, then test it again",
                                         buffer_text(&changes)));
    buffer_free(&changes);
}
