/* Line and bar charts as inline SVG, which needs no style sheet. */
#pragma once

#include "reports/html/page.h"

#define INK_OF_DATA "#2563a8"
#define INK_OF_LIMIT "#bb1f2b"
#define INK_OF_GUIDE "#5c6877"
#define INK_OF_SECOND "#c26a00"

/* Start from {.title = ...}, and let axis_include() find the range. */
struct chart_axis {
    const char *title;
    bool is_log, is_whole;
    bool has_range;
    double low, high;
};

/* Skips what the axis cannot show. */
void axis_include(struct chart_axis *axis, double value);
void axis_include_all(struct chart_axis *axis, const double *values, size_t count);

struct chart {
    struct buffer *page;
    struct chart_axis x, y;
    int legend_rows;
};

/* Opens a <figure>, and draws the axes. */
struct chart chart_open(struct buffer *page, struct chart_axis x, struct chart_axis y);
void chart_close(const struct chart *chart, const char *caption);

/* With NULL for `x`, point i is at `first_x` + i. A series too long to show is drawn as its envelope. */
struct series {
    const double *x, *y;
    size_t count;
    const char *ink;
    double first_x;
};

void chart_line(const struct chart *chart, struct series series);
void chart_dots(const struct chart *chart, struct series series);
void chart_bar(const struct chart *chart, double left, double right, double top);
void chart_legend(struct chart *chart, const char *ink, const char *text);

/* A dashed line across the chart. NAN draws none, and the label may be NULL. */
void chart_level(const struct chart *chart, double y, const char *ink, const char *label);
void chart_mark(const struct chart *chart, double x, const char *ink, const char *label);
