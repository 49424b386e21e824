#include "reports/statistics/spc.h"

#include <math.h>

const char *const spc_rule_names[SPC_RULES] = {"beyond 3 sigma", "2 of 3 beyond 2 sigma",
                                               "4 of 5 beyond 1 sigma", "8 in a row on one side"};

/* The mean and the standard deviation of the range of n normal values, from n = 2, as handbooks round them.
 */
enum { LARGEST_RANGE_SUBGROUP = 25 };
static const double d2[] = {1.128, 1.693, 2.059, 2.326, 2.534, 2.704, 2.847, 2.970,
                            3.078, 3.173, 3.258, 3.336, 3.407, 3.472, 3.532, 3.588,
                            3.640, 3.689, 3.735, 3.778, 3.819, 3.858, 3.895, 3.931};
static const double d3[] = {0.8525, 0.8884, 0.8798, 0.8641, 0.8480, 0.8332, 0.8198, 0.8078,
                            0.7971, 0.7873, 0.7785, 0.7704, 0.7630, 0.7562, 0.7499, 0.7441,
                            0.7386, 0.7335, 0.7287, 0.7242, 0.7199, 0.7159, 0.7121, 0.7084};

/* Welford's update, which keeps the digits of a small spread about a large mean. */
struct tally {
    size_t count;
    long double mean, squares;
    double least, greatest;
};

static void tally_add(struct tally *tally, double value)
{
    const long double step = value - tally->mean;
    tally->least = tally->count && tally->least < value ? tally->least : value;
    tally->greatest = tally->count && tally->greatest > value ? tally->greatest : value;
    tally->mean += step / ++tally->count;
    tally->squares += step * (value - tally->mean);
}

static double tally_mean(const struct tally *tally)
{
    return tally->count ? (double)tally->mean : NAN;
}

static double tally_sd(const struct tally *tally)
{
    return tally->count > 1 ? (double)sqrtl(tally->squares / (tally->count - 1)) : NAN;
}

static double sigma_of_subgroup(const struct tally *group)
{
    if (group->count <= LARGEST_RANGE_SUBGROUP)
        return (group->greatest - group->least) / d2[group->count - 2];
    const double n = (double)group->count;
    const double c4 = sqrt(2 / (n - 1)) * exp(lgamma(n / 2) - lgamma((n - 1) / 2));
    return tally_sd(group) / c4;
}

static void chart_subgroups(struct pool *pool, struct spc *spc, const double *values, const size_t *subgroups,
                            size_t count)
{
    struct tally *groups = pool_zeroed(pool, count, sizeof *groups);
    size_t *groups_of_size = pool_zeroed(pool, count + 2, sizeof *groups_of_size);
    struct tally sigmas = {0};
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            tally_add(&groups[subgroups[i]], values[i]);
    for (const struct tally *group = groups; group < groups + count; group++) {
        if (group->count == 0)
            continue;
        spc->points[spc->point_count++] = (struct spc_point){tally_mean(group), (int)group->count};
        if (++groups_of_size[group->count] > groups_of_size[spc->subgroup_size])
            spc->subgroup_size = (int)group->count;
        if (group->count > 1)
            tally_add(&sigmas, sigma_of_subgroup(group));
    }
    spc->sigma_within = tally_mean(&sigmas);
}

static void chart_individuals(struct spc *spc, const double *values, size_t count)
{
    struct tally ranges = {0};
    spc->point_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(values[i]))
            continue;
        if (spc->point_count > 0)
            tally_add(&ranges, fabs(values[i] - spc->points[spc->point_count - 1].mean));
        spc->points[spc->point_count++] = (struct spc_point){values[i], 1};
    }
    spc->sigma_within = tally_mean(&ranges) / d2[0];
}

static void apply_rules(struct spc *spc)
{
    static const struct {
        double sigmas;
        int needed, window;
    } rules[SPC_RULES] = {{3, 1, 1}, {2, 2, 3}, {1, 4, 5}, {0, 8, 8}};
    unsigned history[SPC_RULES][2] = {
        {0}}; /* a bit for each recent point that was beyond the line, below and above */
    for (struct spc_point *point = spc->points; point < spc->points + spc->point_count; point++) {
        const double z = (point->mean - spc->mean) * sqrt(point->size) / spc->sigma_within;
        for (int rule = 0; rule < SPC_RULES; rule++)
            for (int side = 0; side < 2; side++) {
                const bool is_beyond = (side ? z : -z) > rules[rule].sigmas;
                unsigned *recent = &history[rule][side];
                *recent = (*recent << 1 | is_beyond) & ((1U << rules[rule].window) - 1);
                if (is_beyond && __builtin_popcount(*recent) >= rules[rule].needed)
                    point->broken_rules |= 1U << rule;
            }
        spc->violations += point->broken_rules != 0;
    }
}

static void rate_capability(const struct spc *spc, double sigma, double *potential, double *actual)
{
    const double low = bound_value(spc->limits.min);
    const double high = bound_value(spc->limits.max);
    *potential = sigma > 0 ? (high - low) / (6 * sigma) : NAN;
    *actual = sigma > 0 ? fmin(high - spc->mean, spc->mean - low) / (3 * sigma) : NAN;
}

struct spc spc_study(struct pool *pool, const double *values, const size_t *subgroups, size_t count,
                     struct bounds limits)
{
    struct tally all = {.least = NAN, .greatest = NAN};
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            tally_add(&all, values[i]);
    struct spc spc = {limits,    all.count,    tally_mean(&all),  tally_sd(&all),
                      all.least, all.greatest, .subgroup_size = 1};
    spc.points = pool_zeroed(pool, count, sizeof *spc.points);
    if (subgroups)
        chart_subgroups(pool, &spc, values, subgroups, count);
    if (!subgroups || spc.point_count == spc.count)
        chart_individuals(&spc, values, count);

    spc.lcl = spc.mean - 3 * spc.sigma_within / sqrt(spc.subgroup_size);
    spc.ucl = spc.mean + 3 * spc.sigma_within / sqrt(spc.subgroup_size);
    spc.mean_range = spc.range_lcl = spc.range_ucl = NAN;
    if (spc.subgroup_size <= LARGEST_RANGE_SUBGROUP && !isnan(spc.sigma_within)) {
        const int row = spc.subgroup_size > 1 ? spc.subgroup_size - 2 : 0;
        spc.mean_range = d2[row] * spc.sigma_within;
        spc.range_lcl = fmax(0, d2[row] - 3 * d3[row]) * spc.sigma_within;
        spc.range_ucl = (d2[row] + 3 * d3[row]) * spc.sigma_within;
    }
    apply_rules(&spc);
    rate_capability(&spc, spc.sigma_within, &spc.cp, &spc.cpk);
    rate_capability(&spc, spc.sd, &spc.pp, &spc.ppk);
    return spc;
}
