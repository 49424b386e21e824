/* What a lot's figures do not say by themselves. */
#pragma once

#include "db/lot_plan.h"

struct lot_warnings {
    const char **texts; /* sentences, which belong to the lot's pool */
    size_t count;
};

/* Needs the lot's tests. */
struct lot_warnings lot_warnings_of(struct lot *lot, const struct lot_plan *plan);

/* Only those about its limits. */
struct lot_warnings lot_limit_warnings(struct lot *lot);

/* Its origin, and enough of its hash to find it in the `documents` view. */
const char *lot_limit_table_title(struct pool *pool, const struct lot_limit_table *table);
