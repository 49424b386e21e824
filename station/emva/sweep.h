/* Records an EMVA 1288 exposure sweep on a rig, as a descriptor file and its images. */
#pragma once

#include "station/sequences/tester.h"

struct sweep_settings {
    const char *folder;
    double lamp_ma, photons_per_s, longest_s;
    int points, stack;
};

/* Leaves the rig safe. The descriptor is written last, so a folder that has one is complete. `options` need
 * no limits. */
MUST_CHECK bool sweep_record(struct tester_options options, const struct sweep_settings *settings,
                             struct attendant *attendant, bool *was_aborted, struct error *error);
