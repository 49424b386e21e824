/* What the log keeps to show why a unit failed: where its defects are, and small plots of its scenes. */
#pragma once

#include "limits/record.h"
#include "measurements/analysis.h"

void evidence_add(const struct analysis *analysis, struct record *record);
