/* Checking, copying and merging logs. All are safe while a station writes. */
#pragma once

#include "db/seal.h"

struct log_finding {
    int64_t run; /* 0 for the file as a whole */
    const char *problem;
};

struct log_check {
    struct pool pool;
    struct log_finding *findings;
    size_t finding_count;
    int64_t runs;
    struct seal head;
};

/* False only if the check could not be made. `known_head`, from an earlier check, may be NULL. Free the pool
 * whatever the outcome. */
MUST_CHECK bool log_check(struct database *database, const char *known_head, struct log_check *check,
                          struct error *error);

/* The copy appears whole or not at all. */
MUST_CHECK bool log_backup(struct database *database, const char *path, struct error *error);

/* Adds the runs that `into` lacks, by uuid, and finishes those that it has only the start of. Also the lots'
 * plans and the events. */
MUST_CHECK bool log_merge(struct database *into, struct database *from, int64_t *copied, struct error *error);
