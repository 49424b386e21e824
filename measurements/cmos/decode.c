#include "measurements/cmos/decode.h"

#include <stdint.h>
#include <stdlib.h>

#include "base/memory.h"

static void decode_yuv(enum pixel_format format, const unsigned char bytes[4], float pixels[2][COMPONENTS])
{
    const int order = (int)format - PIXELS_YUYV;
    const int first_chroma = order & SWAP_LUMA_AND_CHROMA ? 0 : 1;
    const float u = (float)bytes[first_chroma + (order & SWAP_U_AND_V ? 2 : 0)] - 128;
    const float v = (float)bytes[first_chroma + (order & SWAP_U_AND_V ? 0 : 2)] - 128;
    for (int i = 0; i < 2; i++) {
        const float y = bytes[2 * i + 1 - first_chroma];
        pixels[i][COMPONENT_R] = y + 1.402F * v;
        pixels[i][COMPONENT_G] = y - 0.344136F * u - 0.714136F * v;
        pixels[i][COMPONENT_B] = y + 1.772F * u;
        pixels[i][COMPONENT_Y] = y;
    }
}

static float widen(unsigned word, int shift, int bits)
{
    const unsigned largest = (1U << bits) - 1;
    return (float)(word >> shift & largest) * 255 / (float)largest;
}

void decode_pair(enum pixel_format format, bool low_byte_first, const unsigned char bytes[4],
                 float pixels[2][COMPONENTS])
{
    if (format < PIXELS_RGB565) {
        decode_yuv(format, bytes, pixels);
        return;
    }
    const int outer_bits = format == PIXELS_RGB444 ? 4 : 5;
    const int green_bits = outer_bits + (format == PIXELS_RGB565);
    for (size_t i = 0; i < 2; i++) {
        const unsigned word = (unsigned)bytes[2 * i + low_byte_first] << 8 | bytes[2 * i + !low_byte_first];
        float *pixel = pixels[i];
        pixel[COMPONENT_R] = widen(word, outer_bits + green_bits, outer_bits);
        pixel[COMPONENT_G] = widen(word, outer_bits, green_bits);
        pixel[COMPONENT_B] = widen(word, 0, outer_bits);
        pixel[COMPONENT_Y] =
            0.299F * pixel[COMPONENT_R] + 0.587F * pixel[COMPONENT_G] + 0.114F * pixel[COMPONENT_B];
    }
}

struct decoder {
    struct frame_stream stream;
    struct frame_stream *source;
    enum pixel_format format;
    bool low_byte_first;
    enum component component;
    void *row;
};

static const unsigned char *next_bytes(const struct decoder *self, struct error *error)
{
    if (self->source->format.type == SAMPLE_U8)
        return self->source->next_row(self->source, error);
    error_format(error,
                 "%s has more than 8 bits a sample; save this format as the bytes that the sensor sends",
                 self->stream.name);
    return NULL;
}

static const void *next_raw10_row(struct frame_stream *stream, struct error *error)
{
    struct decoder *self = (struct decoder *)stream;
    const unsigned char *bytes = next_bytes(self, error);
    for (int x = 0; bytes && x < stream->format.width; x++)
        ((uint16_t *)self->row)[x] =
            (uint16_t)(bytes[x / 4 * 5 + x % 4] << 2 | (bytes[x / 4 * 5 + 4] >> 2 * (x % 4) & 3));
    return bytes ? self->row : NULL;
}

static const void *next_component_row(struct frame_stream *stream, struct error *error)
{
    struct decoder *self = (struct decoder *)stream;
    const unsigned char *bytes = next_bytes(self, error);
    for (size_t x = 0; bytes && x < (size_t)stream->format.width; x += 2) {
        float pixels[2][COMPONENTS];
        decode_pair(self->format, self->low_byte_first, bytes + 2 * x, pixels);
        ((float *)self->row)[x] = pixels[0][self->component];
        ((float *)self->row)[x + 1] = pixels[1][self->component];
    }
    return bytes ? self->row : NULL;
}

static void close_decoder(struct frame_stream *stream)
{
    struct decoder *self = (struct decoder *)stream;
    self->source->close(self->source);
    free(self->row);
    free(self);
}

static struct frame_stream *wrap(struct decoder decoder)
{
    struct decoder *self = memory_zeroed(1, sizeof *self);
    *self = decoder;
    self->stream.name = decoder.source->name;
    self->stream.close = close_decoder;
    self->row = memory_zeroed(1, frame_row_bytes(&self->stream.format));
    return &self->stream;
}

struct frame_stream *decode_packed_raw10(struct frame_stream *packed)
{
    const struct frame_format format = {packed->format.width / 5 * 4, packed->format.height, SAMPLE_U16, 0,
                                        1023};
    return wrap((struct decoder){{format, .next_row = next_raw10_row}, packed});
}

struct frame_stream *decode_component(struct frame_stream *bytes, enum pixel_format format,
                                      bool low_byte_first, enum component component)
{
    const struct frame_format decoded = {bytes->format.width / 4 * 2, bytes->format.height, SAMPLE_F32, 0,
                                         255};
    return wrap((struct decoder){
        {decoded, .next_row = next_component_row}, bytes, format, low_byte_first, component});
}
