#include "measurements/calibration/tables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measurements/calibration/match.h"

enum { FILL_REACH = 4, DEPTH_CHECK_ROWS = 16 };

static int by_place(const void *first, const void *second)
{
    const struct listed_pixel *a = first;
    const struct listed_pixel *b = second;
    return a->y != b->y ? a->y - b->y : a->x - b->x;
}

static bool is_sound(const struct pixel_table *table, int x, int y)
{
    const struct listed_pixel wanted = {x, y};
    return x >= 0 && x < table->width && y >= 0 && y < table->height &&
           !bsearch(&wanted, table->listed, table->listed_count, sizeof wanted, by_place);
}

/* The mean of the nearest sound pixel of the same plane in each direction; 0 if there is none. */
static double fill_value(const struct pixel_table *table, const struct profile *profile,
                         const struct frame *frame, struct listed_pixel pixel, int line)
{
    const bool is_mosaic = !profile->family->is_line_sensor && profile->mosaic != MOSAIC_MONO;
    const int across = is_mosaic ? TILE_WIDTH : 1;
    const int down = is_mosaic ? profile_tile_height(profile) : 1;
    const int directions[][2] = {{-across, 0}, {across, 0}, {0, -down}, {0, down}};
    const int reach = table->height == 1 ? table->width : FILL_REACH;
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < COUNT_OF(directions); i++)
        for (int steps = 1; steps <= reach; steps++) {
            const int x = pixel.x + steps * directions[i][0];
            const int y = pixel.y + steps * directions[i][1];
            if (!is_sound(table, x, y))
                continue;
            sum += frame_sample(frame, x, y + line) / steps;
            weights += 1.0 / steps;
            break;
        }
    return weights > 0 ? sum / weights : 0;
}

static void fill_listed(const struct pixel_table *table, const struct profile *profile,
                        const struct frame *frame)
{
    for (int line = 0; line < frame->format.height; line += table->height)
        for (size_t i = 0; i < table->listed_count; i++) {
            const struct listed_pixel pixel = table->listed[i];
            const double value = fill_value(table, profile, frame, pixel, line);
            float *floats = frame_row(frame, pixel.y + line);
            uint16_t *wholes = frame_row(frame, pixel.y + line);
            if (frame->format.type == SAMPLE_F32)
                floats[pixel.x] = (float)value;
            else
                wholes[pixel.x] = (uint16_t)lrint(value);
        }
}

static bool fits_depth(const struct intake *intake, const float *pixels, int count, struct error *error)
{
    const int bits = intake->signal->bits;
    const double largest = ldexp(1, bits) - 1;
    if (bits == 0 || intake->stream->format.full_scale <= largest)
        return true;
    for (int x = 0; x < count; x++)
        if (pixels[x] > largest)
            return FAIL(error,
                        "%s reaches %g counts, but the tables are for a depth of %d bits; save it as their "
                        "frames were, in the same byte order",
                        intake->stream->name, pixels[x], bits);
    return true;
}

static bool correct_rows(const struct pixel_table *table, struct pixel_reader *reader,
                         struct table_match *match, const struct frame *out, int64_t *clamped,
                         struct error *error)
{
    const struct kernels *kernels = kernels_best();
    const float scale = (reader->line.intake.signal->inverted ? -1.0F : 1.0F) / (float)table->unity;
    for (int row = 0; row < reader->height; row++) {
        int y = 0;
        const float *pixels = pixel_reader_row(reader, &y, error);
        if (!pixels)
            return false;
        /* Another depth shows all over the frame, so a few rows tell. */
        if (row % DEPTH_CHECK_ROWS == 0 && !fits_depth(&reader->line.intake, pixels, table->width, error))
            return false;
        table_match_add_row(match, y, pixels);
        const size_t first = (size_t)(y % table->height) * table->width;
        const struct correction correction = {table->dark + first, table->gain + first, scale};
        if (out->format.type == SAMPLE_F32)
            kernels->correct(pixels, correction, table->width, frame_row(out, y));
        else
            *clamped += kernels->correct_whole(pixels, correction, table->width, frame_row(out, y));
    }
    return pixel_reader_finish(reader, error) &&
           (!reader->line.intake.has_non_finite ||
            FAIL(error, "the frame has samples that are not finite; capture it again"));
}

bool pixel_table_apply(const struct pixel_table *table, const struct profile *profile,
                       const struct signal *signal, struct frame_stream *stream, enum sample_type type,
                       struct frame *out, int64_t *clamped, struct error *error)
{
    struct signal settings = *signal;
    struct pixel_reader reader;
    settings.dref_counts = 0; /* the dark table includes Dref */
    *clamped = 0;
    bool ok = pixel_reader_open(&reader, stream, profile, &settings, error);
    if (ok) {
        const struct frame_format format = {reader.width, reader.height, type, 0,
                                            type == SAMPLE_F32 ? INFINITY : UINT16_MAX};
        if (out->format.width != format.width || out->format.height != format.height ||
            out->format.type != type) {
            frame_free(out);
            *out = frame_create(format);
        }
        intake_skip_audit(&reader.line.intake);
        struct table_match match = table_match_start(table, &reader);
        ok = correct_rows(table, &reader, &match, out, clamped, error) && table_match_holds(&match, error);
        table_match_free(&match);
    }
    pixel_reader_close(&reader, NULL);
    if (ok)
        fill_listed(table, profile, out);
    return ok;
}
