/* A selection of runs, gathered by unit. A unit is a part and a serial. */
#pragma once

#include "db/load.h"

struct lot_run {
    int64_t run;
    const char *serial, *device, *mode, *station, *operator_name, *started_utc;
    enum verdict verdict;
    int bin;
    bool is_retest; /* the unit has an earlier run here, of any verdict */
};

/* Its first and last PASS or FAIL, which are often the same run. */
struct lot_unit {
    const struct lot_run *first, *last;
    bool has_failed; /* in any run */
};

struct lot_test {
    const char *device, *mode, *name, *unit;
    int number;
    struct bounds limits; /* as last applied */
    bool limits_changed;
    size_t first_failures, final_failures;
    double *values; /* one for each unit; NAN where there is none */
};

/* The pool owns everything. */
struct lot {
    struct pool pool;
    struct run_filter filter;
    bool is_simulated;
    size_t simulated_left_out;

    struct lot_run *runs; /* oldest first */
    size_t run_count, errors, aborts, overridden;
    struct lot_unit *units; /* in the order of their first verdict */
    size_t unit_count, first_passes, final_passes, retested_units, unjudged_units;
    const char **devices, **stations;
    size_t device_count, station_count;

    struct lot_test *tests;
    size_t test_count;
};

/* Only test runs count, and simulated ones only where there is no real one. Call lot_free() whatever the
 * outcome. */
MUST_CHECK bool lot_load(struct database *database, const struct run_filter *filter, struct lot *lot,
                         struct error *error);

enum lot_values { VALUES_OF_FIRST_RUNS, VALUES_OF_LAST_RUNS };

/* Fills in the tests. */
MUST_CHECK bool lot_load_tests(struct database *database, struct lot *lot, enum lot_values which,
                               struct error *error);

void lot_free(struct lot *lot);

/* NAN for no units. */
double lot_yield(const struct lot *lot, size_t passes);

/* Refuses a lot without units, or with more than one part or mode. */
MUST_CHECK bool lot_require_one_recipe(const struct lot *lot, struct error *error);
MUST_CHECK const struct lot_test *lot_find_test(const struct lot *lot, const char *name, struct error *error);

/* NULL and "" are the same. */
bool labels_equal(const char *a, const char *b);
