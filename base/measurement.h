/* Named values: what passes from the methods to the limits. */
#pragma once

#include <stdbool.h>

/* A test that a part has, whether or not a table limits it. */
struct test_identity {
    const char *name;
    const char *unit;
    int number; /* the stable number, where a limit row gives none */
};

/* What a limit row asks of its scenes' temperature. The zero value leaves it to the profile. */
struct temperature_rule {
    enum { TEMPERATURE_OF_PROFILE, TEMPERATURE_ANY, TEMPERATURE_GIVEN } kind;
    double celsius;
};

#define LOWER_BOUND_NOTE "a lower bound: the scene is clipped"

/* The zero value is a test that was not run. */
struct measurement {
    bool attempted;      /* its scenes or its reading were supplied */
    bool has_value;      /* otherwise `note` says why not */
    bool is_lower_bound; /* the true value may be higher */
    double value;
    const char *note;
};
