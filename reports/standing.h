/* What the reader of one run's result must know of its unit's other runs. */
#pragma once

#include "db/load.h"

/* That a later verdict stands, or that a later test gave none. `*caveat` is NULL if there is nothing to say.
 */
MUST_CHECK bool standing_caveat(struct database *database, struct record *record, const char **caveat,
                                struct error *error);
