/* Single sampling plans by attributes, from MIL-STD-105E (ANSI/ASQ Z1.4), tables I, II-A and II-B. */
#pragma once

#include <stdint.h>

#include "base/error.h"

enum { DEFAULT_INSPECTION_LEVEL = 5, MAX_PERCENT_AQL = 10 };

extern const char *const inspection_level_names[];

struct sampling_request {
    int64_t lot_size;
    double aql; /* percent nonconforming; above 10, nonconformities in a hundred units */
    int level;  /* an index into inspection_level_names */
    bool tightened;
};

struct sampling_plan {
    struct sampling_request request;
    char code_letter, plan_letter; /* the lot's, and the one that the table's arrows lead to */
    int sample_size, accept, reject;
};

MUST_CHECK bool sampling_plan_find(struct sampling_request request, struct sampling_plan *plan,
                                   struct error *error);

/* The operating curve: how likely a lot from a process of that quality is to be accepted. */
double sampling_chance_of_acceptance(const struct sampling_plan *plan, double percent);

/* Its inverse. */
double sampling_percent_at(const struct sampling_plan *plan, double chance);
