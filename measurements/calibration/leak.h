/* Even light in a dark scene looks like an offset, but it brings the pixels' gains with it. */
#pragma once

#include "measurements/calibration/stack.h"

/* False if the dark stack has a fair part of the white one's response. `flaws` marks pixels to leave out. */
MUST_CHECK bool leak_is_absent(const struct profile *profile, const struct stack *dark,
                               const struct stack *white, const unsigned char *flaws, struct error *error);
