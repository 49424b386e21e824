/* The contact image sensor family: SHEC's shipment test. */
#pragma once

#include "measurements/analysis.h"

/* Each colour has these scenes. The first four are the white target at ever shorter on-times. */
enum cis_take { TAKE_WHITE, TAKE_HALF, TAKE_QUARTER, TAKE_EIGHTH, TAKE_MTF, TAKES };

enum { SCENE_CIS_DARK = 1 };

extern const struct family_methods cis_methods;

int cis_scene(enum led colour, enum cis_take take);
bool cis_has_colour(const struct plan *plan, enum led colour);
void cis_add_scenes(struct plan *plan, enum led colour);

extern const struct reading cis_led_faults;

/* Each LED's is specified at several currents. */
struct forward_voltage {
    int current_ma;
    struct reading reading;
};

enum { FORWARD_CURRENTS = 3 };
extern const struct forward_voltage cis_forward_voltages[LED_COUNT][FORWARD_CURRENTS];
