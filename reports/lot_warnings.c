#include "reports/lot_warnings.h"

#include "base/buffer.h"
#include "reports/lot_summary.h"
#include "reports/values.h"

enum { NAMED_UNITS = 20 };

const char *lot_limit_table_title(struct pool *pool, const struct lot_limit_table *table)
{
    if (!table->hash)
        return "none";
    return pool_format(pool, "%s%s (%.8s)",
                       table->origin ? table->origin : "a table whose name was not logged",
                       table->has_other_names ? " and copies" : "", table->hash);
}

static void add(struct lot *lot, struct lot_warnings *warnings, const char *text)
{
    *POOL_APPEND(&lot->pool, warnings->texts, warnings->count) = text;
}

static const char *range_text(struct pool *pool, const struct bounds *limits, const char *unit)
{
    if (!bounds_exist(limits))
        return "no limit";
    const struct bound_text min = bound_text(limits->min, true, 0);
    const struct bound_text max = bound_text(limits->max, false, 0);
    const char *gap = *unit ? " " : "";
    if (limits->min.present && limits->max.present)
        return pool_format(pool, "%s to %s%s%s", min.text, max.text, gap, unit);
    return pool_format(pool, "%s %s%s%s", limits->min.present ? "min" : "max",
                       limits->min.present ? min.text : max.text, gap, unit);
}

struct lot_warnings lot_limit_warnings(struct lot *lot)
{
    struct pool *pool = &lot->pool;
    struct lot_warnings warnings = {0};
    if (lot->passed_under_other_table > 0)
        add(lot, &warnings,
            pool_format(
                pool,
                "The limits changed, and the final yield mixes them. Units that failed under one table "
                "and then passed under another: %zu.",
                lot->passed_under_other_table));
    else if (lot->tables_changed)
        add(lot, &warnings, "The limits changed: more than one table was used, and the yields mix them.");
    for (const struct lot_test *test = lot->tests; test < lot->tests + lot->test_count; test++)
        if (test->limits_changed)
            add(lot, &warnings,
                pool_format(pool, "The limits of %s changed. Its figures are for %s; other runs had %s.",
                            lot_test_title(pool, lot, test), range_text(pool, &test->limits, test->unit),
                            range_text(pool, &test->other_limits, test->unit)));
    return warnings;
}

static void warn_of_unjudged(struct lot *lot, struct lot_warnings *warnings)
{
    struct buffer serials = {0};
    size_t count = 0;
    for (const struct lot_unit *unit = lot->unjudged; unit < lot->unjudged + lot->unjudged_units; unit++)
        if (!unit->disposition && count++ < NAMED_UNITS)
            buffer_add_item(&serials, ", ", unit->earliest->serial);
    if (count > NAMED_UNITS)
        buffer_format(&serials, " and %zu more", count - NAMED_UNITS);
    if (count > 0)
        add(lot, warnings,
            pool_format(
                &lot->pool,
                "Units with no PASS or FAIL are in neither yield: %s. Retest each, or log what became of "
                "it with `pixgauge dispose`.",
                buffer_text(&serials)));
    buffer_free(&serials);
}

struct lot_warnings lot_warnings_of(struct lot *lot)
{
    struct pool *pool = &lot->pool;
    struct lot_warnings warnings = lot_limit_warnings(lot);
    warn_of_unjudged(lot, &warnings);
    if (lot->archived_runs > 0)
        add(lot, &warnings,
            pool_format(
                pool,
                "Archived runs are left out: %zu. For the whole lot and its decision, merge this log and "
                "its archives into a new one.",
                lot->archived_runs));
    if (lot->overridden > 0)
        add(lot, &warnings, pool_format(pool, "Runs made under an override: %zu.", lot->overridden));
    if (lot->simulated_left_out > 0)
        add(lot, &warnings, pool_format(pool, "Simulated runs left out: %zu.", lot->simulated_left_out));
    return warnings;
}
