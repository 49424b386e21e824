/* Limit tables for the tests that a lot has, which need no profile. */
#pragma once

#include "cli/selection.h"

/* Row tests index lot->tests. `path` is NULL for the table that the lot's last unit was judged by. Call
 * limit_table_free() whatever the outcome. */
MUST_CHECK bool logged_limits_load(struct database *database, struct lot *lot, const char *path,
                                   struct limit_table *table, struct error *error);

struct test_catalogue logged_limits_catalogue(struct lot *lot);

MUST_CHECK bool logged_limits_write(const struct selection *selection, const char *path,
                                    const struct limit_table *table, const struct test_identity *tests,
                                    struct error *error);
