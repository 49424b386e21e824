/* Flaws that slip between the cells: patches, and streaks along a row or column, of any size and anywhere in
 * the outer zone. */
#pragma once

#include "measurements/area/reduce.h"
#include "measurements/area/survey.h"

/* Fills in the flaws of a finished grid, from the survey that was made with it. */
MUST_CHECK bool flaws_find(const struct reduction *task, struct survey *survey, const struct average *average,
                           struct grid *grid, struct error *error);
