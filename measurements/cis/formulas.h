/* The datasheet's formulas, over the effective pixels. Vd(n) is the dark scene, Vp(n) the white, and
 * VEp(n) = Vp(n) - Vd(n). Each has the form of a test_spec's value(). */
#pragma once

#include "measurements/cis/cis.h"

double cis_dark_minimum(const struct analysis *analysis, int unused);
double cis_dark_uniformity(const struct analysis *analysis, int unused);
double cis_white_maximum(const struct analysis *analysis, int colour);
double cis_dark_uniformity_ratio(const struct analysis *analysis, int colour);
double cis_mean_response(const struct analysis *analysis, int colour);
double cis_peak_response(const struct analysis *analysis, int colour);
double cis_white_uniformity_percent(const struct analysis *analysis, int colour);
double cis_mtf_percent(const struct analysis *analysis, int colour);
double cis_gamma(const struct analysis *analysis, int colour);
double cis_linearity_uniformity_percent(const struct analysis *analysis, int colour);
double cis_balance_percent(const struct analysis *analysis, int unused);
