/* A CSV file as a spreadsheet saves it: any usual separator, a title above the header, blank rows and
 * columns in any order. Cells are trimmed, and blank rows are dropped. All belongs to the pool. */
#pragma once

#include "base/memory.h"
#include "base/number.h"

struct sheet_row {
    int line;
    size_t cell_count;
    const char **cells;
};

struct sheet {
    const char *origin;
    struct sheet_row header; /* no cells where none was asked for */
    struct sheet_row *rows;  /* those below the header */
    size_t row_count;
    struct sheet_row *rows_above; /* the header, such as a title */
    size_t rows_above_count;
    enum decimal_mark mark;
    unsigned marks_seen; /* a bit for each enum decimal_mark that some number has proved */
};

/* `text` comes from base/text.h. The header is the first row with all of the NULL-ended `needed` names.
 * Pass NULL for a file of numbers that may have no header. */
MUST_CHECK bool sheet_parse(struct pool *pool, const char *origin, const char *text,
                            const char *const *needed, struct sheet *sheet, struct error *error);

MUST_CHECK bool sheet_read(struct pool *pool, const char *path, const char *const *needed,
                           struct sheet *sheet, struct error *error);

/* -1 where the header lacks it. */
int sheet_column(const struct sheet *sheet, const char *name);

/* "" where there is no such cell. */
const char *sheet_cell(const struct sheet_row *row, int column);

/* Lets the numbers of one column, and of no column of text, settle the decimal mark. */
void sheet_learn_mark(struct sheet *sheet, int column);

/* The same for measurements that judge no unit. If every one is like 74,030, which proves nothing, its mark
 * is taken as decimal; it is then true, and the user should be told. */
bool sheet_assume_mark(struct sheet *sheet, int column);
#define ASSUMED_MARK_WARNING \
    "every value has three digits after its mark, which is taken as the decimal mark; if it groups " \
    "thousands, remove it"

/* Refuses a column that is one slip away from a known name: ignoring it would drop a setting. */
MUST_CHECK bool sheet_check_spelling(const struct sheet *sheet, const char *const *known,
                                     struct error *error);

/* The message names file, line and column. */
MUST_CHECK bool sheet_number(const struct sheet *sheet, const struct sheet_row *row, int column,
                             double *value, struct error *error);
