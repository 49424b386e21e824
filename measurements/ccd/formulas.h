/* The datasheets' formulas. Where a sheet divides by 150 or 200 mV, these divide by the level measured.
 * Each has the form of a test_spec's value(), and its last argument picks among its variants. */
#pragma once

#include "measurements/ccd/ccd.h"

enum chroma { CHROMA_RED, CHROMA_BLUE };
enum complementary_pair { PAIR_MG_G, PAIR_YE_CY };

/* Any mosaic. */
double ccd_sensitivity(const struct analysis *analysis, int unused);
double ccd_saturation(const struct analysis *analysis, int unused);
double ccd_smear(const struct analysis *analysis, int smear_scene);
double ccd_shading_percent(const struct analysis *analysis, int zone);
double ccd_dark_signal(const struct analysis *analysis, int unused);
double ccd_dark_shading(const struct analysis *analysis, int unused);
double ccd_lag_percent(const struct analysis *analysis, int unused);
const char *ccd_sensitivity_remark(const struct analysis *analysis, int unused, struct pool *pool);
const char *ccd_dark_signal_remark(const struct analysis *analysis, int unused, struct pool *pool);
const char *ccd_dark_shading_remark(const struct analysis *analysis, int unused, struct pool *pool);

/* Primary colours. */
double bayer_sensitivity_ratio(const struct analysis *analysis, int colour);
double bayer_uniformity_percent(const struct analysis *analysis, int colour);
double bayer_line_crawl_percent(const struct analysis *analysis, int scene);

/* Complementary colours, read out in two fields. */
double cygm_sensitivity_ratio(const struct analysis *analysis, int pair);
double cygm_uniformity_percent(const struct analysis *analysis, int chroma);
double cygm_flicker_percent(const struct analysis *analysis, int unused);
double cygm_chroma_flicker_percent(const struct analysis *analysis, int chroma);
double cygm_line_crawl_percent(const struct analysis *analysis, int scene);
