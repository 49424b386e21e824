/* Frames: whole in memory, or as a stream of rows so that a large one never has to be. */
#pragma once

#include <stddef.h>

#include "base/error.h"

enum sample_type {
    SAMPLE_U8,
    SAMPLE_U16,
    SAMPLE_U16_SWAPPED, /* in the other byte order than this machine's */
    SAMPLE_F32,
};

#define SAMPLE_U16_BIG (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? SAMPLE_U16 : SAMPLE_U16_SWAPPED)
#define SAMPLE_U16_LITTLE (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? SAMPLE_U16_SWAPPED : SAMPLE_U16)

struct frame_format {
    int width, height;
    enum sample_type type;
    double lowest, full_scale; /* the counts that the source can hold; infinite if it does not say */
};

size_t frame_row_bytes(const struct frame_format *format);

/* Whether its samples step by one count, as a converter's do. Signed or wide ones come as SAMPLE_F32 too. */
bool frame_has_whole_counts(const struct frame_format *format);

/* Refuses an empty or enormous size. */
MUST_CHECK bool frame_check_size(double width, double height, struct error *error);

struct frame {
    struct frame_format format;
    void *samples;
};

/* Zeroed. */
struct frame frame_create(struct frame_format format);
void frame_free(struct frame *frame);
void *frame_row(const struct frame *frame, int y);

/* One sample, whatever its type. For a whole row, measurements/kernels is far faster. */
double row_sample(enum sample_type type, const void *row, int x);
double frame_sample(const struct frame *frame, int x, int y);

/* One frame, read from top to bottom. */
struct frame_stream {
    struct frame_format format;
    const char *name; /* for messages */

    /* The row is aligned for its type, and lasts until the next call. NULL on failure. */
    const void *(*next_row)(struct frame_stream *stream, struct error *error);
    void (*close)(struct frame_stream *stream);
};

/* The frame and the name must outlast the stream. */
struct frame_stream *frame_stream_borrow(const struct frame *frame, const char *name);

/* Reads all of a stream. The caller still closes it. */
MUST_CHECK bool frame_from_stream(struct frame_stream *stream, struct frame *frame, struct error *error);

/* The repeats of one scene. They can be gone through more than once. */
struct frame_source {
    /* Sets *stream to the next frame, which the caller closes, or to NULL after the last. */
    bool (*next)(struct frame_source *source, struct frame_stream **stream, struct error *error);
    void (*rewind)(struct frame_source *source);
};

/* Frames in memory as a source. */
struct frame_list {
    struct frame_source source;
    const char *name;
    const struct frame *frames;
    size_t count, position;
};

struct frame_list frame_list_of(const struct frame *frames, size_t count, const char *name);
