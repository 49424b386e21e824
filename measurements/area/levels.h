/* From counts to levels: above black, in the signal's unit. Black is known only once the pass has ended. */
#pragma once

#include "measurements/area/reduce.h"

static inline double level_of(const struct reduction *task, int plane, double counts)
{
    return (counts - task->black[plane]) * task->units_per_count;
}

/* Converts the cells, spots, lines and blocks that the pass left in counts. */
void levels_finish(struct grid *grid, const struct reduction *task);
