/* Puts into words how repeats disagree: which file, the likely cause, and the cure. */
#pragma once

#include "measurements/soundness/audit.h"

void discord_explain(const struct discord *discord, const struct audit *audit, const struct audit_rule *rule,
                     struct error *why);
