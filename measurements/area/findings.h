/* The steps of the search for flaws. Each works on a list of findings, which may overlap. */
#pragma once

#include "measurements/area/relief.h"

enum { MAX_WITNESSES = 15 };

struct finding {
    struct box box;
    double contrast; /* signed */
    double noise;    /* of that */

    /* Some of its pixels, if it was found pixel by pixel. */
    struct place witnesses[MAX_WITNESSES];
    int witness_count;
};

struct findings {
    struct pool pool;
    struct finding *items;
    size_t count;
};

/* Adds the groups of touching marks that chance does not explain, whatever their shape. Uses the marks up. */
void findings_add_groups(struct findings *findings, const struct relief *relief);

/* Adds the rows and columns, and the long parts of them, that are too faint to show pixel by pixel. */
void findings_add_faint_lines(struct findings *findings, const struct relief *relief);

/* Drops what most of the repeats do not show, such as a cosmic ray. Reads the frames again if it has to. */
MUST_CHECK bool findings_drop_transients(struct findings *findings, const struct relief *relief,
                                         const struct average *average, struct error *error);
