/* Applying a unit's tables to one frame, once it is known that they suit it. */
#pragma once

#include "calibration/table_set.h"

struct correction_request {
    const char *colour;          /* which of a line sensor's tables; NULL if there is only one */
    const char *device, *serial; /* tables for any other are refused; either may be NULL */
    int raw_type;                /* an enum raw_type; 0 or less for that of the capture or the tables */
    enum sample_type type;       /* of the result */
};

/* `corrected` and `clamped` are as for pixel_table_apply(). Call frame_free() whatever the outcome. */
MUST_CHECK bool correction_of_frame(const struct pixel_table_set *set,
                                    const struct correction_request *request, const struct frame *frame,
                                    struct frame *corrected, int64_t *clamped, struct error *error);

/* The same for a file, which is also held against any capture.ini beside it. */
MUST_CHECK bool correction_of_file(const struct pixel_table_set *set,
                                   const struct correction_request *request, const char *path,
                                   struct frame *corrected, int64_t *clamped, struct error *error);
