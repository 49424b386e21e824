/* Failures that may belong to a lot, but were logged without its name. They are in none of its figures, so
 * that its report, its STDF and the plant agree; but they are told of, and the plainest keep it from being
 * accepted. */
#pragma once

#include "db/lot.h"

/* Fills in the lot's namesakes, and which of its units have failed elsewhere. Nothing if it has no name. */
MUST_CHECK bool lot_strays_load(struct database *database, struct lot *lot, struct error *error);

/* It counts as conforming, but has failed since without a lot, and nobody has said what became of it. */
bool lot_unit_is_disputed(const struct lot_unit *unit);
