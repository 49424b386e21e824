/* A lot's report. Its size does not grow with the lot. */
#pragma once

#include "base/buffer.h"
#include "reports/lot_summary.h"

void lot_page(struct lot_summary *summary, struct buffer *page);
