/* From a descriptor's images to its values, on all cores. */
#pragma once

#include "fixtures/descriptor.h"
#include "measurements/emva/emva.h"

/* The result belongs to the pool. */
MUST_CHECK bool emva_study(struct pool *pool, const struct descriptor *descriptor, bool for_plots,
                           struct emva *emva, struct error *error);
