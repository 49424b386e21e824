/* One scene of a line sensor, reduced to the mean of each pixel above its own block's Dref. */
#pragma once

#include "measurements/intake.h"

struct line_scene {
    int line_count;
    double *pixels; /* all of them, the first at 0, in the signal's unit */

    /* The clocks just before and just after the middle block's pixels; NAN where a row lacks them. */
    double beside[2];
};

/* The effective pixels, counted from 0. */
struct span line_effective_pixels(const struct line_geometry *geometry);

/* Reads the lines of a frame one at a time. */
struct line_reader {
    struct intake intake;
    const struct line_geometry *geometry;
    bool has_clocks; /* whole blocks, rather than the pixels alone */
    struct region region;
    float *samples;
};

/* Takes over the stream, even on failure: always call line_reader_close(). */
MUST_CHECK bool line_reader_open(struct line_reader *reader, struct frame_stream *stream,
                                 const struct profile *profile, const struct signal *signal,
                                 struct error *error);

void line_reader_close(struct line_reader *reader, struct audit *audit);

/* Averages every line of every frame. Call line_scene_free() whatever the outcome. */
MUST_CHECK bool line_scene_reduce(struct line_scene *scene, struct frame_source *frames,
                                  const struct profile *profile, const struct signal *signal,
                                  struct audit *audit, struct error *error);
void line_scene_free(struct line_scene *scene);
