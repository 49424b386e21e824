/* What a camera sensor's scenes are reduced to, besides the grid. */
#pragma once

#include <stdint.h>

#include "measurements/cmos/decode.h"

/* A chart's patch is three tiles each way, and its middle tile is the one that is read. */
enum { TILE_COLUMNS = 18, TILE_ROWS = 12, DATA_LINES = 10, PROCESSED_FORMATS = PIXEL_FORMATS - PIXELS_YUYV };

/* One frame as the means of tiles. A raw frame has no Y, and is not above black. */
struct picture {
    double tiles[TILE_ROWS][TILE_COLUMNS][COMPONENTS];
};

struct camera_scene {
    struct picture *pictures;
    int picture_count;
    double noise_counts;  /* temporal, from the first two frames; NAN with one */
    double band_variance; /* the part of its square that neighbouring rows share */

    /* Of raw frames: the bits that were ever set and ever clear, and for each those that ever differed from
     * it. */
    unsigned ever_set, ever_clear, ever_unlike[DATA_LINES];
    unsigned lowest_code, highest_code;

    /* Of processed frames: the mean colour that some of their pixels would have in each format. */
    double means_as[PROCESSED_FORMATS][COMPONENTS];
};

struct analysis;

/* A family's reduce() and free_own(). */
MUST_CHECK bool cmos_reduce(struct analysis *analysis, int scene, struct frame_source *frames,
                            struct error *error);
void cmos_free_scene(void *own);

double picture_mean(const struct picture *picture, enum component component);
