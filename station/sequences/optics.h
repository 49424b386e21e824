/* Setting up light and readout for an area sensor's scene. */
#pragma once

#include "station/sequences/sequence.h"
#include "station/sequences/servo.h"

/* Whether the rig has the lamp, wheels and multiples of light for a scene. */
MUST_CHECK bool optics_can_light(const struct tester *tester, const struct scene_setup *setup,
                                 const char *purpose, struct error *error);

/* The level that the lamp is set for: the profile's standard, or else the rig's. NAN with neither. */
double optics_standard_level(const struct tester *tester);

/* Moves the wheels and the shutter, and sets the lamp; to 0 mA for a scene that it does not light. */
MUST_CHECK bool optics_set(struct unit_run *run, const struct scene_setup *setup, struct light_setting light,
                           struct error *error);

/* An open lamp would pass for a dead unit, or for no smear. */
MUST_CHECK bool optics_check_lamp(struct unit_run *run, struct error *error);

/* Condemns a unit whose scene shows nothing, once the frames and the lamp have been found sound. */
MUST_CHECK bool optics_condemn_blind(struct unit_run *run, int scene, struct error *error);

/* Scenes that stand in for the black columns that the camera does not deliver. */
scene_set optics_black_scenes(const struct tester *tester, scene_set scenes);

/* Records the lamp's current, and ends the run if the servo could not reach the standard level. */
MUST_CHECK bool optics_conclude_servo(struct unit_run *run, int scene, enum servo_outcome outcome,
                                      double current_ma, struct error *error);

/* If pixel tables are wanted, makes them from new frames. It must follow `flat`, whose readout it uses. */
MUST_CHECK bool optics_make_pixel_tables(struct unit_run *run, double standard_ma, struct error *error);
