/* Whether a contact image sensor's scenes are what their names say. These are parts of cis_methods. */
#pragma once

#include "measurements/cis/cis.h"

MUST_CHECK bool cis_review(struct analysis *analysis, struct error *fault);
MUST_CHECK bool cis_check(const struct analysis *analysis, const struct test_spec *test, int scene,
                          struct error *why);

/* A test_spec's as_specified(): bars are half black, so more light than half of white's swells their swing.
 */
double cis_mtf_as_specified(const struct analysis *analysis, int colour, double value, struct error *why);
