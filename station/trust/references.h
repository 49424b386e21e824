/* The [reference SERIAL] sections of a rig file. */
#pragma once

#include "station/trust/rules.h"

/* Adds those of the recipe's part and mode. A slip in a section's device or mode must not switch it off. */
MUST_CHECK bool references_read(struct trust_rules *rules, const struct rig *rig, const struct recipe *recipe,
                                struct error *error);
