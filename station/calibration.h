/* Making a unit's tables and ending its run with them, for `calibrate` and `run` alike. */
#pragma once

#include "calibration/table_set.h"
#include "measurements/analysis.h"
#include "station/journal.h"

/* As on the command line; see CALIBRATION_OPTIONS. */
struct calibration_options {
    const char *formats;
    int unity;
    double target;
};

// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot be in parentheses
#define CALIBRATION_OPTIONS(type, member) \
    {TEXT_OPTION("formats", type, member.formats), "LIST", \
     "of tables, besides bin: csv, h, tiff, fits (default: csv,h,tiff)"}, \
        {WHOLE_OPTION("unity", type, member.unity, 1, 65535), "N", \
         "the gain that means 1 (default: 0x4000)"}, \
    { \
        NUMBER_OPTION("target", type, member.target, 1, 65535), "COUNTS", \
            "what white is corrected to (default: its own mean)" \
    }

// NOLINTEND(bugprone-macro-parentheses)

struct calibration_scenes {
    enum led colour; /* of a line sensor */
    struct frame_source *dark, *white;
    int verify_count; /* negative to choose */
};

/* Builds one table into the set, and sets the readings that tell of it. */
MUST_CHECK bool calibration_add_table(struct table_set *set, struct analysis *analysis,
                                      const struct calibration_options *options,
                                      struct calibration_scenes scenes, struct error *error);

/* journal_conclude() with the tables, if there are any: into the log, and into `folder` unless it is NULL or
 * the unit is not judged. A folder that cannot be written is the run's fault. */
void calibration_conclude(struct table_set *set, const struct signal *signal, const char *folder,
                          const struct calibration_options *options, struct journal *journal,
                          struct record *record);
