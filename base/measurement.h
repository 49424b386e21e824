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

/* How the note of a lower bound begins. */
#define LOWER_BOUND_NOTE "a lower bound: "

enum { MAX_OTHER_VALUES = 6 };

/* What a value may really be, such as under just the specified conditions. Where the two fall on different
 * sides of a limit, neither decides. */
struct other_value {
    double value;
    const char *reason;
};

/* Says which pixels are outside some bounds, either of which may be NAN. Its words may be NULL. */
struct locator {
    const char *(*find)(void *context, int test, double least, double most); /* NULL if there are no places */
    void *context;
    int test;
};

/* The zero value is a test that was not run. */
struct measurement {
    bool attempted;      /* its scenes or its reading were supplied */
    bool has_value;      /* otherwise `note` says why not */
    bool is_lower_bound; /* the true value may be higher, and `note` says why */
    bool is_impossible;  /* a reading that no unit gives, which even an optional limit does not overlook */
    double value;
    const char *note;
    struct other_value others[MAX_OTHER_VALUES];
    int other_count;
    struct locator locator;
};

static inline void measurement_doubt(struct measurement *measurement, double other, const char *reason)
{
    if (measurement->other_count < MAX_OTHER_VALUES)
        measurement->others[measurement->other_count++] = (struct other_value){other, reason};
}
