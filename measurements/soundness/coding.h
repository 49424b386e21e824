/* Whether a frame's bytes were read as the numbers that the converter gave. */
#pragma once

#include "measurements/soundness/audit.h"

/* The message names the setting that would mend it. */
MUST_CHECK bool coding_is_right(const struct audit *audit, size_t frame, const struct audit_rule *rule,
                                struct error *why);

/* For samples that are 2^shift times too large. */
void coding_explain_left_justified(const char *file, int shift, const struct signal *signal,
                                   struct error *why);
