/* Where an area sensor's defects are, from whichever of `dark` and `flat` are sound. */
#pragma once

#include "measurements/analysis.h"

enum defect_kind {
    DEFECT_ROW,
    DEFECT_COLUMN,
    DEFECT_LIT_PATCH,
    DEFECT_LIT_STREAK,
    DEFECT_DARK_PATCH,
    DEFECT_DARK_STREAK,
    DEFECT_STAIN,
    DEFECT_CLUSTER,
    DEFECT_HOT,
    DEFECT_DEAD,
    DEFECT_BRIGHT,
    DEFECT_KINDS
};

extern const char *const defect_kind_names[];

/* In pixels of the effective area, from 0. */
struct defect {
    enum defect_kind kind;
    int x, y, width, height;
    /* A pixel's or line's deviation in the signal's unit, a cluster's pixels, a stain's percent, or a flaw's
     * contrast. */
    double size;
};

struct defect_map {
    struct defect *defects; /* in the order of their kinds */
    size_t count;
};

/* A pixel or streak that is part of a bad line is not listed again by itself. */
struct defect_map defect_map_of(struct pool *pool, const struct analysis *analysis);
