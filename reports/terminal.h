/* Text for a terminal or a pipe. Users' text passes through terminal_text(), so that it cannot carry an
 * escape sequence. */
#pragma once

#include <stdio.h>

#include "base/memory.h"

enum ink {
    INK_PLAIN,
    INK_BOLD,
    INK_DIM,
    INK_GOOD,
    INK_WARN,
    INK_BAD,
    INK_GOOD_BADGE,
    INK_WARN_BADGE,
    INK_BAD_BADGE
};

struct terminal {
    FILE *stream;
    bool is_live; /* a person is watching */
    bool has_colour, has_unicode;
};

struct terminal terminal_of(FILE *stream);

/* Control characters are spelt out, as in \x1b. */
const char *terminal_escape(struct pool *pool, const char *text);
void terminal_text(const struct terminal *terminal, enum ink ink, const char *text);
void terminal_format(const struct terminal *terminal, enum ink ink, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Pads to a number of columns, on the left if it is negative. */
void terminal_cell(const struct terminal *terminal, enum ink ink, int columns, const char *text);

/* Breaks the text between words. The cursor is at `indent`, and so is each further line. */
void terminal_paragraph(const struct terminal *terminal, enum ink ink, int indent, const char *text);

/* "pixgauge: MESSAGE" on standard error, a line for each line of it. */
void terminal_complain(const char *message);

/* One line on standard error that the next replaces, if that is a terminal. NULL clears it. */
void terminal_progress(const char *text);

/* A table whose columns fit their contents. Start from {0}; the first row is the heading. */
struct text_table {
    struct pool pool;
    const char **cells;
    size_t cell_count;
};

void text_table_add(struct text_table *table, const char *format, ...) PRINTF_LIKE(2, 3);

/* The cells end with NULL. */
void text_table_add_all(struct text_table *table, const char *const *cells);

/* `alignment` has an 'l' or an 'r' for each column. Also frees the table. */
void text_table_print(struct text_table *table, const struct terminal *terminal, const char *alignment);
