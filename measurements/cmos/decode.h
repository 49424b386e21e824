/* A camera sensor's output formats. The processed ones come as two bytes a pixel, one sample each. */
#pragma once

#include "base/frame.h"
#include "devices/setup.h"

/* From 0 to 255. YUV is full-range BT.601 (assumed). */
enum component { COMPONENT_R, COMPONENT_G, COMPONENT_B, COMPONENT_Y, COMPONENTS };

/* Decodes two pixels from four bytes. `low_byte_first` matters only to the RGB formats. */
void decode_pair(enum pixel_format format, bool low_byte_first, const unsigned char bytes[4],
                 float pixels[2][COMPONENTS]);

/* RAW10 as MIPI packs it, four samples in five bytes, as a stream of words. It takes over `packed`. */
struct frame_stream *decode_packed_raw10(struct frame_stream *packed);

/* One component of a processed frame, half as wide, as a stream of floats. It takes over `bytes`. */
struct frame_stream *decode_component(struct frame_stream *bytes, enum pixel_format format,
                                      bool low_byte_first, enum component component);
