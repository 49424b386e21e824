/* Plain statistics of a frame's finite samples. */
#pragma once

#include <stdint.h>

#include "base/frame.h"

/* NAN where no sample is finite. */
struct moments {
    double min, max, mean;
    double sd; /* over n: the frame is the whole population */
    int64_t not_finite;
};

MUST_CHECK bool moments_of_stream(struct frame_stream *stream, struct moments *moments, struct error *error);
