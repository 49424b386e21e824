/* Where things are in an area sensor's frame. The frame's size tells which layout it has. */
#pragma once

#include "devices/profile.h"
#include "devices/setup.h"

enum layout_kind {
    LAYOUT_FULL,
    LAYOUT_WITHOUT_DUMMY,
    LAYOUT_EFFECTIVE,
    LAYOUT_BORDERED, /* the effective pixels inside their lit border, with nothing black */
    LAYOUT_KINDS
};

struct layout {
    int width, height; /* of the frame */
    int left, top;     /* of the effective area */
    int effective_width, effective_height;
    int dummy_columns; /* at the frame's left edge */
    int ob_columns;    /* right of the effective area */
};

struct layout layout_of(const struct raster *raster, enum layout_kind kind, enum readout readout);

/* The size is what the skip_ keys leave. The message lists the sizes that would do and the key that would
 * mend it, and leaves the file's name to the caller. */
MUST_CHECK bool layout_find(const struct profile *profile, enum readout readout, int width, int height,
                            struct layout *layout, struct error *error);
