/* Holds the scenes that tables are made from against the rest of their capture, as `inspect` does. */
#pragma once

#include "measurements/calibration/tables.h"
#include "station/inspection.h"

/* False for a fault of the whole capture, or a doubt about one of `used`. No level or temperature is asked
 * for. `table` is one that was made, whose dark stands in where the capture has no other black. */
MUST_CHECK bool table_review(const struct inspection *inspection, scene_set used,
                             const struct pixel_table *table, struct error *error);
