/* What a camera sensor's tests would read with one of the bench's mistakes undone. Each is a test_spec's
 * doubt(), and adds nothing unless that reads better. So a unit that fails either way still fails. */
#pragma once

#include "measurements/cmos/cmos.h"

void cmos_doubt_ramp(struct analysis *analysis, int fault, struct measurement *result);
void cmos_doubt_lamp(struct analysis *analysis, int scene, struct measurement *result);
void cmos_doubt_format_names(struct analysis *analysis, int unused, struct measurement *result);
void cmos_doubt_gamma_pairs(struct analysis *analysis, int unused, struct measurement *result);
void cmos_doubt_exposure_names(struct analysis *analysis, int unused, struct measurement *result);
void cmos_doubt_chart_placing(struct analysis *analysis, int unused, struct measurement *result);
