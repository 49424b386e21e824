#include "reports/statistics/grr.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

const char *const grr_source_names[GRR_SOURCES] = {"part", "appraiser", "interaction", "repeatability",
                                                   "total"};

enum { MAX_LEVELS = 1000 };

struct factor {
    const char *names[MAX_LEVELS];
    double sums[MAX_LEVELS];
    int count;
};

struct cell {
    double sum;
    int count;
};

struct design {
    struct factor parts, appraisers;
    struct cell *cells;
};

/* -1 if there are too many. */
static int level_of(struct factor *factor, const char *name)
{
    for (int i = 0; i < factor->count; i++)
        if (strcmp(factor->names[i], name) == 0)
            return i;
    if (factor->count == MAX_LEVELS)
        return -1;
    factor->names[factor->count] = name;
    return factor->count++;
}

static struct cell *cell_of(struct design *design, const struct grr_reading *reading)
{
    return &design->cells[level_of(&design->parts, reading->part) * design->appraisers.count +
                          level_of(&design->appraisers, reading->appraiser)];
}

/* Values are taken from the first, so that a large mean costs no digits. */
static bool arrange(struct pool *pool, struct design *design, const struct grr_reading *readings,
                    size_t count, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        const int part = level_of(&design->parts, readings[i].part);
        const int appraiser = level_of(&design->appraisers, readings[i].appraiser);
        if (part < 0 || appraiser < 0)
            return FAIL(error,
                        "a study may have at most %d parts and appraisers; select the study's own readings",
                        MAX_LEVELS);
        design->parts.sums[part] += readings[i].value - readings[0].value;
        design->appraisers.sums[appraiser] += readings[i].value - readings[0].value;
    }
    const int across = design->appraisers.count;
    design->cells = pool_zeroed(pool, (size_t)design->parts.count * across, sizeof *design->cells);
    for (size_t i = 0; i < count; i++) {
        struct cell *cell = cell_of(design, &readings[i]);
        *cell = (struct cell){cell->sum + (readings[i].value - readings[0].value), cell->count + 1};
    }
    for (int i = 0; i < design->parts.count * across; i++)
        if (design->cells[i].count != design->cells[0].count)
            return FAIL(error,
                        "the study is not balanced: appraiser %s has %d readings of part %s, but %s has %d "
                        "of part %s; have each measure every part equally often",
                        design->appraisers.names[i % across], design->cells[i].count,
                        design->parts.names[i / across], design->appraisers.names[0], design->cells[0].count,
                        design->parts.names[0]);
    return (design->parts.count > 1 && design->cells[0].count > 1) ||
           FAIL(error, "a study needs at least 2 parts and 2 trials of each; measure more");
}

static void sum_squares(struct design *design, const struct grr_reading *readings, size_t count,
                        struct grr *grr)
{
    double grand = 0;
    for (int i = 0; i < grr->parts; i++)
        grand += design->parts.sums[i] / (double)count;
    for (size_t i = 0; i < count; i++) {
        const double value = readings[i].value - readings[0].value;
        const double part =
            design->parts.sums[level_of(&design->parts, readings[i].part)] / (grr->appraisers * grr->trials);
        const double appraiser =
            design->appraisers.sums[level_of(&design->appraisers, readings[i].appraiser)] /
            (grr->parts * grr->trials);
        const double cell = cell_of(design, &readings[i])->sum / grr->trials;
        const double effects[] = {part - grand, appraiser - grand, cell - part - appraiser + grand,
                                  value - cell, value - grand};
        for (int source = 0; source < GRR_SOURCES; source++)
            grr->anova[source].ss += effects[source] * effects[source];
    }
    const int degrees[] = {grr->parts - 1, grr->appraisers - 1, (grr->parts - 1) * (grr->appraisers - 1),
                           grr->parts * grr->appraisers * (grr->trials - 1), (int)count - 1};
    for (int source = 0; source < GRR_SOURCES; source++) {
        const double ss = degrees[source] ? grr->anova[source].ss : 0;
        grr->anova[source] =
            (struct anova_row){degrees[source], ss, degrees[source] ? ss / degrees[source] : NAN, NAN, NAN};
    }
}

static void test_against(struct anova_row *row, const struct anova_row *noise)
{
    row->f = row->ms / noise->ms;
    if (!isnan(row->f))
        row->p = isinf(row->f) ? 0 : gsl_cdf_fdist_Q(row->f, row->df, noise->df);
}

static void split_variance(struct grr *grr, double alpha)
{
    struct anova_row *rows = grr->anova;
    struct anova_row noise = rows[GRR_INTERACTION];
    test_against(&rows[GRR_INTERACTION], &rows[GRR_REPEATABILITY]);
    grr->is_pooled = !(rows[GRR_INTERACTION].p <= alpha);
    if (grr->is_pooled) {
        noise.df += rows[GRR_REPEATABILITY].df;
        noise.ms = (noise.ss + rows[GRR_REPEATABILITY].ss) / noise.df;
    }
    test_against(&rows[GRR_PART], &noise);
    test_against(&rows[GRR_APPRAISER], &noise);
    rows[GRR_REPEATABILITY].variance = grr->is_pooled ? noise.ms : rows[GRR_REPEATABILITY].ms;
    rows[GRR_INTERACTION].variance = fmax(0, (noise.ms - rows[GRR_REPEATABILITY].variance) / grr->trials);
    rows[GRR_APPRAISER].variance = fmax(0, (rows[GRR_APPRAISER].ms - noise.ms) / (grr->parts * grr->trials));
    rows[GRR_PART].variance = fmax(0, (rows[GRR_PART].ms - noise.ms) / (grr->appraisers * grr->trials));

    const double gauge =
        rows[GRR_REPEATABILITY].variance + rows[GRR_INTERACTION].variance + rows[GRR_APPRAISER].variance;
    rows[GRR_TOTAL].variance = gauge + rows[GRR_PART].variance;
    grr->sigma_grr = sqrt(gauge);
    grr->grr_percent = 100 * sqrt(gauge / rows[GRR_TOTAL].variance);
    grr->ndc = gauge > 0 ? fmax(1, floor(1.41 * sqrt(rows[GRR_PART].variance / gauge))) : NAN;
}

bool grr_study(const struct grr_reading *readings, size_t count, double alpha, struct grr *grr,
               struct error *error)
{
    struct pool pool = {0};
    struct design *design = pool_zeroed(&pool, 1, sizeof *design);
    const bool ok = arrange(&pool, design, readings, count, error);
    if (ok) {
        *grr = (struct grr){design->parts.count, design->appraisers.count, design->cells[0].count};
        sum_squares(design, readings, count, grr);
        split_variance(grr, alpha);
    }
    pool_free(&pool);
    return ok;
}
