/* The formulas that a camera sensor's tests share with the search for the bench's mistakes. */
#pragma once

#include "measurements/cmos/cmos.h"

enum wiring_fault { STUCK, BRIDGED };

/* A bit for each line that the codes of `seen` leave under suspicion. */
unsigned cmos_faulty_lines(const struct analysis *analysis, const struct camera_scene *seen, int fault);

/* The worst departure of one frame of gamma_on from the table, given one frame of gamma_off. */
double cmos_gamma_pair_error(const struct analysis *analysis, int off_frame, int on_frame);

/* The worse departure of two scenes from the low and the high target. */
double cmos_exposure_error(const struct analysis *analysis, int low_scene, int high_scene);
