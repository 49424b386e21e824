/* Unsound images, and what no sensor can give: both tell of the sweep and not of the unit. */
#pragma once

#include "measurements/emva/emva.h"

/* Makes the values that rest on such a thing NAN, and gives each its reason, which belongs to the pool. */
void emva_withhold_impossible(struct pool *pool, struct emva *emva);

/* The value as a limit is to judge it. Its note belongs to the pool. */
struct measurement emva_measurement(struct pool *pool, const struct emva *emva, int value);

/* The value's reason, unless it has none or an earlier value has the same; otherwise NULL. */
const char *emva_new_reason(const struct emva *emva, int value);
