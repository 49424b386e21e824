/* What a CCD's values would be if a sign in its frames means what it seems to. Each has the form of a
 * test_spec's doubt(), and leaves the value alone: it decides nothing only where the limit lies between the
 * two. */
#pragma once

#include "measurements/ccd/ccd.h"

void ccd_doubt_sensitivity(struct analysis *analysis, int unused, struct measurement *result);
void ccd_doubt_dark_signal(struct analysis *analysis, int unused, struct measurement *result);
void ccd_doubt_dark_shading(struct analysis *analysis, int unused, struct measurement *result);
void ccd_doubt_lag(struct analysis *analysis, int unused, struct measurement *result);

/* The dark signal that a scene's optical black shows above its dummy bits, in the signal's unit; NAN without
 * both. */
double ccd_optical_black_signal(const struct analysis *analysis, int scene);
