/* Where along a line sensor a test is out of bounds. */
#pragma once

#include "measurements/analysis.h"

/* Such as "at pixels 400, 600 to 640", counted from 1 as in the datasheet. A bound may be NAN. NULL if no
 * pixel by itself is beyond them. */
const char *places_beyond(struct pool *pool, const struct analysis *analysis, const struct test_spec *test,
                          struct extent bounds);
