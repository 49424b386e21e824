/* Checking, copying, archiving and merging logs. All are safe while a station writes. */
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

/* How far a chain has been found sound. Start from {0}. */
struct checked_chain {
    int64_t position;
    struct seal seal;
};

/* Fails, saying that it is therefore not `done`, unless the log is as it was written. If the chain still
 * passes through `checked`, which may be NULL, only the links after that are looked at; it is then moved on.
 */
MUST_CHECK bool log_require_sound(struct database *database, struct checked_chain *checked, const char *done,
                                  struct error *error);

/* The copy appears whole or not at all. */
MUST_CHECK bool log_backup(struct database *database, const char *path, struct error *error);

/* Moves the runs to a new file, which is a log like any other. The entries stay, and so does a line for each
 * run. A run that is in progress ends in this log. */
MUST_CHECK bool log_archive(struct database *database, const char *path, int64_t *run_count,
                            struct error *error);

/* Adds the runs that `into` lacks, by uuid, and finishes those that it has only the start of. Also the
 * entries. Runs keep their places in order, so logs may be merged in any order. */
MUST_CHECK bool log_merge(struct database *into, struct database *from, int64_t *copied, struct error *error);
