/* Parts of a frame. */
#pragma once

#include "devices/profile.h"

/* From `first` up to, but without, `end`. */
struct span {
    int first, end;
};

/* The samples that a method uses, after skipping and flipping. The first span of columns holds pixels. */
struct region {
    struct span rows;
    struct span columns[2 * MAX_LINE_BLOCKS];
    int column_spans;
    struct span black; /* those among the columns that no light reaches; may be empty */
};

static inline int span_length(struct span span)
{
    return span.end - span.first;
}

static inline bool span_holds(struct span span, int at)
{
    return at >= span.first && at < span.end;
}
