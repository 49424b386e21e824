/* Rows of a limit table that a CSV reader would pass over as a title, a remark or part of a note. */
#pragma once

#include "base/sheet.h"
#include "limits/table.h"

/* Sorting a table moves its header in among the rows. This puts those above it back among sheet->rows. */
void stray_rows_recover(struct pool *pool, struct sheet *sheet, struct test_catalogue catalogue);

/* Refuses a row that a stray quotation mark or "#" has hidden. `text` is what the sheet was parsed from. */
MUST_CHECK bool stray_rows_check(const struct sheet *sheet, const char *text, struct test_catalogue catalogue,
                                 struct error *error);
