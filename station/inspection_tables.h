/* A unit's dark and white tables, from the scenes of an inspection. */
#pragma once

#include "station/inspection.h"
#include "station/pixel_calibration.h"

struct pixel_table_order {
    const char *folder; /* NULL to keep them only in the log */
    struct pixel_table_options options;
    int verify_count; /* white frames or lines to hold out; negative to choose */
};

/* Builds, verifies and judges them, and logs the run. False, with nothing logged, if they cannot be built.
 * Call record_free() whatever the outcome. */
MUST_CHECK bool inspection_make_pixel_tables(struct inspection *inspection,
                                             const struct pixel_table_order *order, struct journal *journal,
                                             struct record *record, struct error *error);
