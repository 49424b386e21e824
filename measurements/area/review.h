/* Holds an area sensor's scenes against each other. A flaw of the sensor shows in all of them, and a mistake
 * of the bench in only some. */
#pragma once

#include "measurements/area/area.h"

/* The mean of all its planes. */
double review_level(const struct analysis *analysis, int scene);

/* Whether the scene has a grid from frames that are sound in themselves. */
bool review_can_use(const struct analysis *analysis, int scene);

/* Steady light of an ordinary level, all over. */
bool review_is_evenly_lit(const struct scene_setup *setup);

/* Whether the scene is usable, is meant to be lit all over, and does show light. */
bool review_is_lit(const struct analysis *analysis, int scene);

/* Whether the scene is usable, is meant to be lit white, and does show light. */
bool review_is_white(const struct analysis *analysis, int scene);

/* False for a fault of the whole capture. */
MUST_CHECK bool review_geometry(const struct analysis *analysis, struct error *why);

/* The setting that flips the frames by `more` on top of what the signal does. */
const char *review_flip_setting(const struct signal *signal, enum flip more);

/* How much of flat's shading one channel of a scene has: the slope of its cells on flat's. 0 unless the two
 * patterns are nearly the same. */
double review_share_of_flat(const struct analysis *analysis, int scene, struct channel channel);

/* How far below black a scene's mean may be by noise, in the signal's unit. */
double review_black_noise(const struct analysis *analysis, int id);
