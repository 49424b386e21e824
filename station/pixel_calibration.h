/* Making a unit's tables and ending its run with them, for `calibrate` and `run` alike. */
#pragma once

#include "calibration/table_set.h"
#include "measurements/analysis.h"
#include "station/journal.h"

struct pixel_table_options {
    const char *formats; /* a list such as "csv,h"; NULL for the default */
    int unity;           /* the gain that means 1; 0 or less for the default */
    double target;       /* the counts that white is corrected to; NAN for its own mean */
};

struct pixel_calibration_scenes {
    enum led colour; /* of a line sensor */
    struct frame_source *dark, *white;
    int verify_count; /* negative to choose */
};

/* Builds one table into the set, and sets the readings that tell of it. */
MUST_CHECK bool pixel_calibration_add_table(struct pixel_table_set *set, struct analysis *analysis,
                                            const struct pixel_table_options *options,
                                            struct pixel_calibration_scenes scenes, struct error *error);

/* journal_conclude() with the tables, if there are any: into the log, and into `folder` unless it is NULL or
 * the unit is not judged. A folder that cannot be written is the run's fault. */
void pixel_calibration_conclude(struct pixel_table_set *set, const struct signal *signal, const char *folder,
                                const struct pixel_table_options *options, struct journal *journal,
                                struct record *record);
