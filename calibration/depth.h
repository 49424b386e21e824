/* Tables are in the counts of their own frames, and suit no frame of another depth. */
#pragma once

#include "calibration/table_set.h"

/* 0 where nothing told it. */
int pixel_table_depth_bits(const struct pixel_table_set *set);

/* By what the frame's file and its capture say; `stated_bits` is 0 if that is silent. A file of 16 bits may
 * hold any depth, which only its samples can then show. */
MUST_CHECK bool pixel_table_depth_check(const struct pixel_table_set *set, const struct pixel_table *table,
                                        const struct frame_stream *frame, int stated_bits,
                                        struct error *error);
