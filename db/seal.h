/* The hash chain. Each commit adds a link: SHA-256 of the link before and of the rows that it covers. */
#pragma once

#include "db/database.h"

enum { SEAL_TEXT_BYTES = 65 };

struct seal {
    char hash[SEAL_TEXT_BYTES];
};

/* A link's subject is one of these, or the name of a table of entries. */
#define SEAL_OF_RUN "run"
#define SEAL_OF_FORMAT_1_RUN "run_1"
#define SEAL_OF_UPGRADE "upgrade" /* what format 1 left outside its chain, for the runs up to `entry` */
#define SEAL_OF_ARCHIVE "archive" /* what is left of archived runs, whose numbers go up to `entry` */
#define SEAL_OF_MERGED_ARCHIVE "merged_archive" /* the same from another log, as batch `entry` */

struct chain_link {
    const char *subject;
    int64_t run;   /* 0 unless the subject is a run */
    bool is_whole; /* otherwise only the run's start */
    int64_t entry;
};

/* Inside the transaction that wrote what it covers. */
MUST_CHECK bool seal_append(struct database *database, struct chain_link link, struct error *error);

/* What the link after `previous` is for those rows as they now stand. */
MUST_CHECK bool seal_compute(struct database *database, const struct seal *previous, struct chain_link link,
                             struct seal *seal, struct error *error);

/* Ends the migration from format 1. */
MUST_CHECK bool seal_upgrade(struct database *database, struct error *error);
