/* The contact image sensor family: SHEC's shipment test. */
#pragma once

#include "measurements/analysis.h"

/* Each colour has these scenes. The first four are the white target at ever shorter on-times. */
enum cis_take { TAKE_WHITE, TAKE_HALF, TAKE_QUARTER, TAKE_EIGHTH, TAKE_MTF, TAKES };

enum { SCENE_CIS_DARK = 1 };

extern const struct sensor_family cis_family;

int cis_scene(enum led colour, enum cis_take take);
bool cis_has_colour(const struct plan *plan, enum led colour);
void cis_add_scenes(struct plan *plan, enum led colour);

/* The currents at which the forward voltages are specified, ended by 0. */
extern const int cis_forward_currents_ma[];
