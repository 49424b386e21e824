/* Names as people type them: letter case does not matter, and a space or hyphen stands for "_". */
#pragma once

#include <stddef.h>

#include "base/error.h"

bool name_equals(const char *a, const char *b);

/* The index in a NULL-ended list, or -1. */
int name_index(const char *name, const char *const *names);

/* The insertions, deletions, changes and swaps of neighbours between two names; SIZE_MAX for very long ones.
 */
size_t name_distance(const char *a, const char *b);

/* Finds the known name nearest to a mistyped one. Start from {.typed = ...} and offer each name. */
struct suggestion {
    const char *typed;
    const char *nearest; /* NULL while nothing is near */
    size_t distance;
    char offered[400]; /* the names, for when none is near */
};

void suggestion_offer(struct suggestion *suggestion, const char *name);
void suggestion_offer_all(struct suggestion *suggestion, const char *const *names);

/* Writes: unknown KIND "typed"; did you mean "nearest"? */
void suggestion_explain(const struct suggestion *suggestion, const char *kind, struct error *error);

/* name_index(), explaining an unknown name. */
MUST_CHECK bool name_choose(const char *name, const char *const *names, const char *kind, int *index,
                            struct error *error);
