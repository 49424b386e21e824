/* What colour of light a scene shows, from the levels of the mosaic's planes. */
#pragma once

#include "measurements/area/area.h"

/* The filter that a scene seems to have been taken through, judged against flat; FILTER_CLEAR for none. */
enum filter colours_filter_of(const struct analysis *analysis, int scene);

/* Whether every plane has the share that it has in flat, within the profile's filter_change_fraction. */
bool colours_match_flat(const struct analysis *analysis, int scene);

/* Whether two scenes differ in colour by as much as a filter makes. NO_SCENE stands for a light that every
 * plane sees alike. */
bool colours_differ(const struct analysis *analysis, int scene, int other);

/* The part of a scene's level that alternates with the mosaic, as light does and offsets between rows or
 * columns do not. 0 for a mono sensor. */
double colours_mosaic_signal(const struct profile *profile, const double planes[MAX_PLANES]);

/* How far the mosaic is from where the profile has it, by the scenes that tell. */
struct phase {
    int columns, rows;
    bool is_either_axis; /* without colour scenes, one column out looks like one row out */
    int scene;
};

struct phase colours_find_phase(const struct analysis *analysis);
