/* The first pixel's clock is an assumption, and each block has its own cable and grabber channel. */
#pragma once

#include "measurements/cis/cis.h"

/* That the pixels of every block, in every scene, are on the clocks where the profile has them. */
MUST_CHECK bool timing_is_right(const struct analysis *analysis, struct error *why);
