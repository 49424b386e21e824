/* Shewhart control charts and process capability. */
#pragma once

#include "limits/table.h"

/* The Western Electric rules, a bit each. */
enum { SPC_RULES = 4 };
extern const char *const spc_rule_names[SPC_RULES];

struct spc_point {
    double mean;
    int size;
    unsigned broken_rules;
};

/* Whatever cannot be computed is NAN. */
struct spc {
    struct bounds limits;
    size_t count;
    double mean, sd, least, greatest;
    double sigma_within; /* from ranges: of subgroups, or of neighbours for individual values */
    double lcl, ucl;     /* for the usual size of subgroup */
    double mean_range, range_lcl, range_ucl;
    double cp, cpk, pp, ppk;
    int subgroup_size;
    struct spc_point *points;
    size_t point_count, violations;
};

/* `subgroups` numbers each value's subgroup from 0, or is NULL for individual values. A NAN value is skipped.
 */
struct spc spc_study(struct pool *pool, const double *values, const size_t *subgroups, size_t count,
                     struct bounds limits);
