/* Whether a scene's repeats show the same thing, within their own noise and a little flicker. */
#pragma once

#include "measurements/soundness/sketch.h"

struct repeats {
    struct sketch_shape shape;
    struct sketch *sketches;
    size_t count;
};

/* Takes over the sketch. */
void repeats_add(struct repeats *repeats, struct sketch sketch);
void repeats_free(struct repeats *repeats);

/* The temporal noise of one repeat, in counts, without cosmic rays and blinking pixels. NAN from one repeat.
 */
double repeats_noise(const struct repeats *repeats);

struct repeat_rule {
    double black_counts; /* for sketches that have no black of their own; NAN if the scene is black itself */
    double flicker_fraction, sigmas;
    double step_counts; /* the converter's step; 0 for floating point */
    bool is_lit, may_saturate;
};

enum discord_kind {
    DISCORD_NONE,
    DISCORD_LEVEL,  /* all over */
    DISCORD_PLACE,  /* in `rows` and `columns` */
    DISCORD_COLOUR, /* between the planes of the mosaic */
    DISCORD_NOISE,  /* `odd` and the next differ pixel by pixel by `odd_level`, and others by `usual_level` */
    DISCORD_PIXELS, /* in which pixels are hot or dead */
};

struct discord {
    enum discord_kind kind;
    size_t odd;                    /* the repeat that is furthest from the rest */
    size_t odd_count;              /* how many disagree; half or more leave no majority */
    double odd_level, usual_level; /* in counts above black, where they differ */
    struct span rows, columns;
    double
        noise_counts; /* by which they were judged: between neighbours, so a change of light is not in it */
};

struct discord repeats_compare(const struct repeats *repeats, struct repeat_rule rule);
