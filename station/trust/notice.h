/* What a station's operator should know. */
#pragma once

#include "station/trust/rules.h"

struct notice {
    const char *kind; /* stable, for programs and translations */
    const char *subject, *message;

    /* Set if it stops testing. It names this one occurrence, so a check that fails again has another. */
    const char *cause;
    const struct reference_unit *reference; /* the unit whose check would end it; or NULL */
};

/* Start from {0}; the pool owns it all. */
struct notices {
    struct pool pool;
    struct notice *items;
    size_t count;
};
