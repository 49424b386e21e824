/* Whether a frame that is being corrected was taken as its table's frames were. Only a small part of it is
 * looked at, as its rows go by. */
#pragma once

#include "measurements/calibration/grain.h"
#include "measurements/calibration/pixels.h"
#include "measurements/calibration/tables.h"

struct table_match {
    const struct pixel_table *table;
    const struct pixel_reader *reader;
    struct grain_window window;
    float *sums; /* of the window; of a line sensor, over its first lines */
    int lines;
    double response_sum, response_count;
};

struct table_match table_match_start(const struct pixel_table *table, const struct pixel_reader *reader);
void table_match_add_row(struct table_match *match, int y, const float *pixels);

/* False for a frame far below the table's dark, or one whose pixels are elsewhere than the table's. */
MUST_CHECK bool table_match_holds(const struct table_match *match, struct error *error);
void table_match_free(struct table_match *match);
