/* The CCD family: Sony's methods for primary colour, complementary colour and monochrome parts. */
#pragma once

#include "measurements/area/area.h"

enum {
    SCENE_SENSITIVITY = AREA_SCENES,
    SCENE_MOSAIC,
    SCENE_SHADING,
    SCENE_RED,
    SCENE_GREEN,
    SCENE_BLUE,
    SCENE_SMEAR,
    SCENE_UNLIT_FAST,
    SCENE_FLAT_FAST,
    SCENE_SMEAR_FAST,
    SCENE_STROBE,
    SCENE_LAG,
    SCENE_SATURATION,
};

/* The planes of a CYGM tile that each field reads out. */
enum { PLANES_OF_FIELD_A = 0x33, PLANES_OF_FIELD_B = 0xCC };

extern const struct family_methods ccd_methods;

/* The channel of `strobe` that holds the flash. */
struct channel ccd_flash_channel(const struct profile *profile);

/* Parts of ccd_methods. */
void ccd_add_tests(struct plan *plan);
MUST_CHECK bool ccd_review(struct analysis *analysis, struct error *fault);
MUST_CHECK bool ccd_check(const struct analysis *analysis, const struct test_spec *test, int scene,
                          struct error *why);
