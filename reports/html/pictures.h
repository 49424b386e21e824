/* Figures of one run, from what the log keeps of it. */
#pragma once

#include "base/buffer.h"
#include "limits/record.h"

/* A <figure> for each map or profile, for the defects and for the LED adjustment. Adds nothing if the run has
 * none. */
void pictures_add(struct buffer *page, const struct record *record);
