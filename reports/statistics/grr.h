/* Gauge repeatability and reproducibility, by crossed analysis of variance, as in AIAG's MSA manual. */
#pragma once

#include "base/memory.h"

struct grr_reading {
    const char *part, *appraiser;
    double value;
};

enum grr_source { GRR_PART, GRR_APPRAISER, GRR_INTERACTION, GRR_REPEATABILITY, GRR_TOTAL, GRR_SOURCES };
extern const char *const grr_source_names[GRR_SOURCES];

/* Whatever cannot be computed is NAN. */
struct grr {
    int parts, appraisers, trials;
    struct anova_row {
        double df, ss, ms, f, p;
        double variance; /* this source's share, after any pooling */
    } anova[GRR_SOURCES];
    bool is_pooled; /* the interaction was insignificant, and counts as repeatability */
    double sigma_grr, grr_percent, ndc;
};

/* Refuses a study in which not every appraiser measured every part equally often. The interaction is pooled
 * if its p is above `alpha`. */
MUST_CHECK bool grr_study(const struct grr_reading *readings, size_t count, double alpha, struct grr *grr,
                          struct error *error);
