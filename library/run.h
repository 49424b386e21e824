/* What is behind struct pixgauge_run. */
#pragma once

#include "library/pixgauge.h"
#include "limits/record.h"

/* Takes over a concluded record, and leaves it empty. */
struct pixgauge_run *run_of_record(struct record *record, const char *notices);
