/* Whether a scene's frames can be believed, whatever they are meant to show. `inspect`, `run`, `calibrate`
 * and `emva` all ask here. */
#pragma once

#include "measurements/soundness/repeats.h"
#include "measurements/soundness/watch.h"

/* Start from {0}, add each frame, then conclude. */
struct audit {
    struct sighting *sightings;
    size_t frames;
    struct repeats repeats; /* a line sensor's are its lines */

    /* From audit_conclude(). A message that is empty says that all is well. */
    struct error
        miscoded; /* the samples are not read as they were written, so nothing from this grabber is */
    struct error unsound;
    int64_t measured_samples;
    struct pile clipped[ENDS];
    double noise_counts; /* temporal; NAN without repeats. A lit scene's leaves out flicker. */
};

struct audit_rule {
    const struct condition_settings *settings;
    const struct signal *signal;
    double black_counts; /* as stored; NAN if the scene is black itself */
    bool is_lit;
    bool is_series;    /* its frames are meant to differ */
    bool may_saturate; /* in some planes, which flicker then does not move */
    bool has_bars;     /* so neighbouring pixels are meant to */
    bool is_lines;
    size_t dropped_repeats; /* so many that disagree do no harm, since the caller leaves them out */
};

/* Takes over the sighting. Its sketch joins the repeats, unless the frame holds lines. */
void audit_add(struct audit *audit, struct sighting sighting, bool is_lines);

/* Also lets go of the sketches. */
void audit_conclude(struct audit *audit, struct audit_rule rule);
void audit_free(struct audit *audit);

/* The share of the measured samples that are clipped at one end, or with ENDS at either. */
double audit_clipped_share(const struct audit *audit, int end);

/* False, with the reason, for frames that are miscoded or unsound. */
MUST_CHECK bool audit_passed(const struct audit *audit, struct error *why);

/* False, with the reason, if more than `most_share` of them are clipped. */
MUST_CHECK bool audit_is_unclipped(const struct audit *audit, double most_share, struct error *why);

bool audits_share_a_frame(const struct audit *a, const struct audit *b);

/* Of the first frame; all zeros without one. */
struct texture audit_texture(const struct audit *audit);

/* For messages: the file of the scene, and of one frame. */
struct label {
    char text[300];
};

struct label audit_label(const struct audit *audit);
struct label audit_frame_label(const struct audit *audit, size_t frame);
