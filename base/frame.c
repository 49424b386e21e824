#include "base/frame.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"

size_t frame_row_bytes(const struct frame_format *format)
{
    static const size_t sample_bytes[] = {
        [SAMPLE_U8] = 1, [SAMPLE_U16] = 2, [SAMPLE_U16_SWAPPED] = 2, [SAMPLE_F32] = 4};
    return (size_t)format->width * sample_bytes[format->type];
}

bool frame_has_whole_counts(const struct frame_format *format)
{
    int exponent = 0;
    const double codes = format->full_scale - format->lowest + 1;
    return format->type != SAMPLE_F32 || (codes > UINT8_MAX && frexp(codes, &exponent) == 0.5);
}

bool frame_check_size(double width, double height, struct error *error)
{
    if (width < 1 || height < 1)
        return FAIL(error, "the frame is %.0f x %.0f, so it has no samples; capture it again", width, height);
    if (width > MAX_FRAME_SIDE || height > MAX_FRAME_SIDE || width * height > MAX_FRAME_SAMPLES)
        return FAIL(error,
                    "the frame is %.0f x %.0f, beyond the limit of %d a side and %d samples; check that the "
                    "file is not damaged",
                    width, height, MAX_FRAME_SIDE, MAX_FRAME_SAMPLES);
    return true;
}

struct frame frame_create(struct frame_format format)
{
    return (struct frame){format, memory_zeroed((size_t)format.height, frame_row_bytes(&format))};
}

void frame_free(struct frame *frame)
{
    free(frame->samples);
    *frame = (struct frame){0};
}

void *frame_row(const struct frame *frame, int y)
{
    return (char *)frame->samples + (size_t)y * frame_row_bytes(&frame->format);
}

double row_sample(enum sample_type type, const void *row, int x)
{
    switch (type) {
    case SAMPLE_U8:
        return ((const uint8_t *)row)[x];
    case SAMPLE_U16:
        return ((const uint16_t *)row)[x];
    case SAMPLE_U16_SWAPPED:
        return __builtin_bswap16(((const uint16_t *)row)[x]);
    default:
        return ((const float *)row)[x];
    }
}

double frame_sample(const struct frame *frame, int x, int y)
{
    return row_sample(frame->format.type, frame_row(frame, y), x);
}

struct memory_stream {
    struct frame_stream stream;
    const struct frame *frame;
    int row;
};

static const void *next_memory_row(struct frame_stream *stream, struct error *error)
{
    struct memory_stream *self = (struct memory_stream *)stream;
    (void)error;
    return frame_row(self->frame, self->row++);
}

static void close_memory_stream(struct frame_stream *stream)
{
    free(stream);
}

struct frame_stream *frame_stream_borrow(const struct frame *frame, const char *name)
{
    struct memory_stream *self = memory_zeroed(1, sizeof *self);
    self->stream = (struct frame_stream){frame->format, name, next_memory_row, close_memory_stream};
    self->frame = frame;
    return &self->stream;
}

bool frame_from_stream(struct frame_stream *stream, struct frame *frame, struct error *error)
{
    *frame = frame_create(stream->format);
    for (int y = 0; y < stream->format.height; y++) {
        const void *row = stream->next_row(stream, error);
        if (!row) {
            frame_free(frame);
            return false;
        }
        memcpy(frame_row(frame, y), row, frame_row_bytes(&stream->format));
    }
    return true;
}

static bool next_in_list(struct frame_source *source, struct frame_stream **stream, struct error *error)
{
    struct frame_list *list = (struct frame_list *)source;
    (void)error;
    *stream = list->position < list->count ? frame_stream_borrow(&list->frames[list->position++], list->name)
                                           : NULL;
    return true;
}

static void rewind_list(struct frame_source *source)
{
    ((struct frame_list *)source)->position = 0;
}

struct frame_list frame_list_of(const struct frame *frames, size_t count, const char *name)
{
    return (struct frame_list){{next_in_list, rewind_list}, name, frames, count, 0};
}
