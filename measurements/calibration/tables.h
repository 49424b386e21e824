/* A unit's dark and gain tables. A corrected sample is (sample - dark) x gain / unity. */
#pragma once

#include <stdint.h>

#include "base/frame.h"
#include "devices/profile.h"
#include "devices/setup.h"

enum { DEFAULT_UNITY = 0x4000 };

enum flaw { FLAW_NONE, FLAW_DEAD, FLAW_OVERFLOW, FLAW_HOT, FLAW_CLIPPED };
extern const char *const flaw_names[];

struct listed_pixel {
    int x, y;
    enum flaw flaw;
};

/* One for each colour of a line sensor, which has a single row; or one for an area sensor's effective area.
 */
struct pixel_table {
    const char *colour; /* NULL for an area sensor */
    int width, height;
    int unity;
    uint16_t *dark, *gain;       /* the gain of a dead or overflowing pixel is 0 */
    struct listed_pixel *listed; /* by row, then column */
    size_t listed_count;

    int dark_count, white_count, verify_count; /* frames, or lines */
    double white_counts;                       /* the mean response that went in */
    double target_counts;                      /* NAN where each plane keeps its own mean */
    double on_us[LED_COUNT];                   /* NAN where unknown */
    double listed_percent;

    /* Standard deviation over mean, on the frames that were held out. NAN without any. */
    double uncorrected_percent, residual_percent;
    double noise_percent; /* the residual that temporal noise alone would leave */
};

struct pixel_table_request {
    const struct profile *profile;
    const struct signal *signal;
    const char *colour;
    int unity;
    double target_counts; /* NAN to keep the mean */
    int verify_count;     /* white frames or lines to hold out; negative to choose */
    struct frame_source *dark, *white;
};

/* Refuses a white scene that is dark or clipped. The table belongs to the pool. */
MUST_CHECK bool pixel_table_build(struct pool *pool, const struct pixel_table_request *request,
                                  struct pixel_table *table, struct error *error);

/* The effective pixels of a frame, corrected, with listed pixels filled from their neighbours. `out` is made
 * as SAMPLE_F32, or as SAMPLE_U16 with *clamped counting the samples that did not fit; if it already has the
 * right format it is reused. */
MUST_CHECK bool pixel_table_apply(const struct pixel_table *table, const struct profile *profile,
                                  const struct signal *signal, struct frame_stream *stream,
                                  enum sample_type type, struct frame *out, int64_t *clamped,
                                  struct error *error);
