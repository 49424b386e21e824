/* Sweeps whose every series is sound, but which the standard's formulas do not fit. Each gives its reason,
 * which belongs to the pool, or NULL. */
#pragma once

#include "measurements/emva/emva.h"

/* The sensor has a Bayer mosaic, and the formulas are for one plane. */
const char *emva_find_mosaic(struct pool *pool, const struct emva *emva);

/* A grabber's stamp in a pair's first or last rows, which counts as temporal noise. */
const char *emva_find_restless_stamp(struct pool *pool, const struct emva_pair *pair, int line);

/* One in a corner of the stacks, however slowly it changes, which counts as non-uniformity. */
const char *emva_find_stamp(struct pool *pool, const struct emva_stack *bright, const struct emva_stack *dark,
                            int dark_line);

/* A pair whose variance stands so far above the photon transfer curve that it moves the gain. */
const char *emva_find_spike(struct pool *pool, const struct emva *emva);

/* The sweep ends before the sensor is seen to saturate. */
const char *emva_find_shortfall(struct pool *pool, const struct emva *emva);

/* The bright stack is so near saturation that the pixels' gains no longer show. */
const char *emva_find_full_stack(struct pool *pool, const struct emva *emva);
