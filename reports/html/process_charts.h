/* The figures of a process, and of a sampling plan. */
#pragma once

#include "base/buffer.h"
#include "limits/sampling.h"
#include "reports/statistics/spc.h"

/* A histogram with the limits beside a control chart. `values` are those that were studied. */
void process_charts_add(struct buffer *page, const struct spc *spc, const double *values, size_t count,
                        const char *unit);

void operating_curve_add(struct buffer *page, const struct sampling_plan *plan);
