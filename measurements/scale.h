/* Whether a count means the same in all of a capture's scenes, and what its settings say that it means. */
#pragma once

#include "measurements/analysis.h"

/* Left-justified samples are sound if the scale allows for them, which only a known level can show: `excess`
 * is how many times too high that reads, or NAN. False for a fault of the whole capture. May also doubt a
 * scene, or leave a caveat. */
MUST_CHECK bool scale_is_right(struct analysis *analysis, double excess, struct error *fault);
