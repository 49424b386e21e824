/* A self-contained HTML page, built in a buffer. */
#pragma once

#include "base/buffer.h"
#include "base/number.h"

/* Like printf, except that every %s is escaped, so no text can become markup. NULL prints nothing. It knows
 * %s, %d, %zu, %lld, %g, %.Nf, %.Ng and %%. */
void html_add(struct buffer *page, const char *format, ...) PRINTF_LIKE(2, 3);

void page_open(struct buffer *page, const char *kind, const char *subject, bool is_simulated);

/* Inside a <dl>. A NULL or empty value adds nothing. */
void page_fact(struct buffer *page, const char *name, const char *value);

/* Inside a <div class=tiles>. */
void page_tile(struct buffer *page, const char *name, const char *value);

/* Opens a table. The headings are separated by "|", and one that starts with ">" is over numbers. */
void page_table(struct buffer *page, const char *headings);

void page_close(struct buffer *page);

/* For people: a dash for NAN. */
struct number_text figure_text(double value, int digits);
struct number_text percent_text(double fraction);

/* "2026-01-31 14:05:09 UTC". */
struct number_text time_text(const char *utc);
