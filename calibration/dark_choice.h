/* Which of an area sensor's scenes without light goes into its tables. Dark signal grows with exposure and
 * temperature, so it must be one that was taken like the flat. */
#pragma once

#include "measurements/area/area.h"

struct dark_candidate {
    bool is_present;
    struct scene_conditions conditions;
};

struct dark_choice {
    int scene;           /* dark, if there is none at all */
    const char *warning; /* may be NULL */
};

/* `scenes` has the flat too. Fails if all that there are have another exposure than it. */
MUST_CHECK bool dark_choose(const struct plan *plan, const struct dark_candidate scenes[AREA_SCENES],
                            struct dark_choice *choice, struct error *error);
