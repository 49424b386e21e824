/* What became of a unit that could not be judged, on a named person's word. A later PASS or FAIL sets it
 * aside. */
#pragma once

#include "db/lot.h"

extern const char *const disposal_names[]; /* by enum disposal, NULL-ended */

/* For each of those serials, which must be the lot's unjudged units. It logs all or none. */
MUST_CHECK bool dispositions_store(struct database *database, const struct lot *lot,
                                   const char *const *serials, size_t count, struct disposition disposition,
                                   struct error *error);

/* Gives each of the lot's unjudged units its latest. */
MUST_CHECK bool dispositions_load(struct database *database, struct lot *lot, struct error *error);
