/* One unit's report, which prints as its certificate. */
#pragma once

#include "base/buffer.h"
#include "db/load.h"

/* Shows `run` in full, and lists every run of the same unit. */
MUST_CHECK bool unit_page(struct database *database, int64_t run, struct buffer *page, struct error *error);

/* Parts of it, for other pages about a run. */
void unit_page_verdict(struct buffer *page, const struct record *record);
void unit_page_results(struct buffer *page, const struct record *record);
