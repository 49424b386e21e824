/* A folder that a live run kept is that run's evidence, and no new test of its unit. */
#pragma once

#include "fixtures/capture.h"
#include "station/journal.h"

/* What the folder is to remember of the run as it stands. */
struct kept_run kept_run_of(const struct record *record, bool is_cut_short);

/* Gives the record of a folder's inspection, once it has its results, the kind, the place in order and any
 * bad end of the run that kept the folder. Other folders are left as they are. */
void kept_run_apply(const struct capture *capture, struct journal *journal, struct record *record);
