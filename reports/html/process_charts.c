#include "reports/html/process_charts.h"

#include <math.h>

#include "reports/html/chart.h"

enum { MAX_BARS = 48, CURVE_POINTS = 60, FEW_POINTS = 120 };

static void mark_limit(const struct chart *chart, struct pool *pool, const char *name, struct bound bound)
{
    chart_mark(chart, bound_value(bound), INK_OF_LIMIT, pool_format(pool, "%s %g", name, bound.value));
}

static void add_histogram(struct buffer *page, struct pool *pool, const struct spc *spc, const double *values,
                          size_t count, const char *unit)
{
    struct chart_axis x = {.title = *unit ? unit : "value"};
    struct chart_axis y = {.title = "count", .is_whole = true, .has_range = true};
    const double ends[] = {spc->least, spc->greatest, bound_value(spc->limits.min),
                           bound_value(spc->limits.max)};
    axis_include_all(&x, ends, COUNT_OF(ends));
    /* No bar is thinner than can be seen, however far away the limits are. */
    const double spread = spc->greatest - spc->least;
    const double wanted = fmin(ceil(sqrt((double)spc->count)) + 2, MAX_BARS);
    const int bars = spread > 0 ? (int)fmin(wanted, ceil(80 * spread / (x.high - x.low))) : 1;
    double heights[MAX_BARS] = {0};
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            heights[spread > 0 ? (int)fmin((values[i] - spc->least) / spread * bars, bars - 1) : 0]++;
    axis_include_all(&y, heights, bars);
    const struct chart chart = chart_open(page, x, y);
    for (int i = 0; i < bars; i++)
        if (heights[i] > 0)
            chart_bar(&chart, spc->least + spread * i / bars, spc->least + spread * (i + 1) / bars,
                      heights[i]);
    mark_limit(&chart, pool, "min", spc->limits.min);
    mark_limit(&chart, pool, "max", spc->limits.max);
    chart_close(&chart, pool_format(pool, "%zu values from %s to %s", spc->count,
                                    figure_text(spc->least, 6).text, figure_text(spc->greatest, 6).text));
}

static const char *describe_violations(struct pool *pool, const struct spc *spc)
{
    struct buffer text = {0};
    for (int rule = 0; rule < SPC_RULES; rule++) {
        size_t count = 0;
        for (size_t i = 0; i < spc->point_count; i++)
            count += spc->points[i].broken_rules >> rule & 1;
        if (count > 0)
            buffer_add_item(&text, "; ", pool_format(pool, "%s: %zu", spc_rule_names[rule], count));
    }
    if (text.length == 0)
        buffer_add_text(&text, "no rule is broken");
    return buffer_finish(&text, pool);
}

static void add_control_chart(struct buffer *page, struct pool *pool, const struct spc *spc, const char *unit)
{
    struct chart_axis x = {.title = spc->subgroup_size > 1 ? "subgroup" : "in order of test",
                           .is_whole = true,
                           .has_range = true,
                           .low = 1,
                           .high = (double)spc->point_count};
    struct chart_axis y = {.title = *unit ? unit : "value"};
    double *means = pool_zeroed(pool, spc->point_count, sizeof *means);
    double *broken_x = pool_zeroed(pool, spc->violations, sizeof *broken_x);
    double *broken_y = pool_zeroed(pool, spc->violations, sizeof *broken_y);
    for (size_t i = 0, broken = 0; i < spc->point_count; i++) {
        means[i] = spc->points[i].mean;
        if (spc->points[i].broken_rules) {
            broken_x[broken] = (double)i + 1;
            broken_y[broken++] = means[i];
        }
    }
    axis_include_all(&y, means, spc->point_count);
    axis_include(&y, spc->lcl);
    axis_include(&y, spc->ucl);
    const struct chart chart = chart_open(page, x, y);
    const struct series series = {NULL, means, spc->point_count, INK_OF_DATA, 1};
    chart_line(&chart, series);
    if (spc->point_count <= FEW_POINTS)
        chart_dots(&chart, series);
    chart_dots(&chart, (struct series){broken_x, broken_y, spc->violations, INK_OF_LIMIT});
    chart_level(&chart, spc->mean, INK_OF_GUIDE, NULL);
    chart_level(&chart, spc->lcl, INK_OF_SECOND, "LCL");
    chart_level(&chart, spc->ucl, INK_OF_SECOND, "UCL");
    chart_close(&chart, describe_violations(pool, spc));
}

void process_charts_add(struct buffer *page, const struct spc *spc, const double *values, size_t count,
                        const char *unit)
{
    struct pool pool = {0};
    html_add(page, "<div class=pair>");
    add_histogram(page, &pool, spc, values, count, unit);
    add_control_chart(page, &pool, spc, unit);
    html_add(page, "</div>\n");
    pool_free(&pool);
}

void operating_curve_add(struct buffer *page, const struct sampling_plan *plan)
{
    const double widest = sampling_percent_at(plan, 0.01);
    double percents[CURVE_POINTS];
    double chances[CURVE_POINTS];
    for (int i = 0; i < CURVE_POINTS; i++) {
        percents[i] = widest * i / (CURVE_POINTS - 1);
        chances[i] = 100 * sampling_chance_of_acceptance(plan, percents[i]);
    }
    const struct chart chart =
        chart_open(page, (struct chart_axis){.title = "nonconforming, %", .has_range = true, .high = widest},
                   (struct chart_axis){.title = "lots accepted, %", .has_range = true, .high = 100});
    chart_line(&chart, (struct series){percents, chances, CURVE_POINTS, INK_OF_DATA});
    chart_mark(&chart, plan->request.aql, INK_OF_SECOND, "AQL");
    chart_close(&chart, "The plan's operating curve");
}
