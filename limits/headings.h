/* A limit table may have columns of its owner's, which are ignored. One that was meant as ours must not be.
 */
#pragma once

#include "base/sheet.h"

/* Refuses a column that looks like a known one, or has lost its heading, if ignoring it would drop a value.
 */
MUST_CHECK bool headings_check(const struct sheet *sheet, const char *const *known, struct error *error);
