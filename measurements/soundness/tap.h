/* Watches a frame that is read by code of its own rather than through measurements/intake.h. */
#pragma once

#include "measurements/soundness/watch.h"

/* Takes over the stream, and passes its rows on. Closing the result sets *sighting, for audit_add(), if every
 * row was read; otherwise it leaves it with no name. The whole frame is the region. */
struct frame_stream *tap_open(struct frame_stream *stream, int bits, struct sighting *sighting);
