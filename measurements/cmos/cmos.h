/* The CMOS family: a camera sensor with a ten-bit raw mode and an image processor of its own. No datasheet
 * gives these methods; docs/pas6352.md does. */
#pragma once

#include "measurements/area/area.h"
#include "measurements/cmos/scene.h"

enum {
    SCENE_RAMP = AREA_SCENES,
    SCENE_CMOS_SENSITIVITY,
    SCENE_FLAT_CORRECTED,
    SCENE_CHART,
    SCENE_FIRST_FORMAT, /* one for each processed pixel_format */
    SCENE_GAMMA_OFF = SCENE_FIRST_FORMAT + PIXEL_FORMATS - 1,
    SCENE_GAMMA_ON,
    SCENE_FLAT_BALANCED,
    SCENE_CHART_CORRECTED,
    SCENE_AE_LOW,
    SCENE_AE_HIGH,
};

#define FORMAT_SCENES (SCENE(SCENE_GAMMA_OFF) - SCENE(SCENE_FIRST_FORMAT))

enum { AE_LOW_TARGET = 64, AE_HIGH_TARGET = 160, GAMMA_KNOTS = 16 };

extern const struct family_methods cmos_methods;

/* The inputs at which the gamma table has its registers, and what the test writes to them. */
extern const int cmos_gamma_inputs[GAMMA_KNOTS];
extern const int cmos_gamma_outputs[GAMMA_KNOTS];

extern const struct reading cmos_chip_id, cmos_register_faults;

bool cmos_scene_has_grid(int scene);

/* Without pictures where the scene is absent, or has only a grid. */
const struct camera_scene *cmos_scene(const struct analysis *analysis, int scene);

/* The mean of a scene's tiles and frames. */
double cmos_mean(const struct analysis *analysis, int scene, enum component component);

/* The channel of red, green or blue. */
struct channel cmos_channel(const struct profile *profile, enum component component);

/* The parts of cmos_methods. */
void cmos_add_tests(struct plan *plan);
