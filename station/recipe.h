/* What a unit is tested to: its profile, the plan for its mode, and a limit table. */
#pragma once

#include "limits/record.h"
#include "measurements/analysis.h"

struct recipe_request {
    const char *device;
    const char *device_folder; /* where a profile's path starts from; may be NULL */
    const char *mode;          /* NULL for the default */
    const char *limits;        /* a path; NULL for the profile's own table */
    const char *signal_unit;
    bool limits_are_optional;
};

/* It points into itself, so it must not be copied. */
struct recipe {
    struct profile profile;
    struct plan plan;
    struct test_identity tests[MAX_TESTS];
    struct limit_table table; /* no rows if there is none */
};

/* NULL on failure. */
MUST_CHECK struct recipe *recipe_load(const struct recipe_request *request, struct error *error);
void recipe_free(struct recipe *recipe);

/* Copies the part, the mode and both texts into the record. */
void recipe_describe(const struct recipe *recipe, struct record *record);

/* Whether anything measured so far fails. */
bool recipe_has_failure(const struct recipe *recipe, struct analysis *analysis);

/* Adds the table's tests in its order, then any other that was attempted, and the scenes' conditions.
 * A live run passes the note for tests that it left out; it adds only readings beyond the table. */
void recipe_judge(const struct recipe *recipe, struct analysis *analysis, const char *live_note,
                  struct record *record);
