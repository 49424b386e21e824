/* The hash chain. Each commit of a run adds a link: SHA-256 of the link before and of the run's rows. */
#pragma once

#include "db/database.h"

enum { SEAL_TEXT_BYTES = 65 };

struct seal {
    char hash[SEAL_TEXT_BYTES];
};

/* Inside the transaction that wrote the run's start, or all of it. */
MUST_CHECK bool seal_append(struct database *database, int64_t run, bool is_whole, struct error *error);

/* What the link after `previous` is for the run as it now stands. */
MUST_CHECK bool seal_compute(struct database *database, const struct seal *previous, int64_t run,
                             bool is_whole, struct seal *seal, struct error *error);
