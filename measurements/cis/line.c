#include "measurements/cis/line.h"

#include <math.h>
#include <stdlib.h>

#include "base/bounds.h"

struct span line_effective_pixels(const struct line_geometry *geometry)
{
    return (struct span){geometry->first_effective_pixel - 1, geometry->last_effective_pixel};
}

/* Where a block's first pixel is in a row. */
static int block_start(const struct line_reader *reader, int block)
{
    const struct line_geometry *geometry = reader->geometry;
    return reader->has_clocks ? block * geometry->block_clocks + geometry->first_pixel_clock - 1
                              : block * geometry->block_pixels;
}

static struct span dref_clocks(const struct line_geometry *geometry, int block)
{
    const int first = block * geometry->block_clocks;
    return (struct span){first + geometry->first_dref_clock - 1, first + geometry->last_dref_clock};
}

static struct region measured_region(const struct line_reader *reader)
{
    const struct line_geometry *geometry = reader->geometry;
    const struct span effective = line_effective_pixels(geometry);
    struct region region = {.rows = {0, reader->intake.height}};
    for (int block = 0; block < geometry->blocks; block++) {
        const int first_pixel = block * geometry->block_pixels;
        const int first = effective.first > first_pixel ? effective.first - first_pixel : 0;
        const int left = effective.end - first_pixel;
        const int end = left < geometry->block_pixels ? left : geometry->block_pixels;
        if (first < end)
            region.columns[region.column_spans++] =
                (struct span){block_start(reader, block) + first, block_start(reader, block) + end};
        if (reader->has_clocks)
            region.columns[region.column_spans++] = dref_clocks(geometry, block);
    }
    return region;
}

bool line_reader_open(struct line_reader *reader, struct frame_stream *stream, const struct profile *profile,
                      const struct signal *signal, struct error *error)
{
    const struct line_geometry *geometry = &profile->line;
    *reader = (struct line_reader){.geometry = geometry};
    if (!intake_open(&reader->intake, stream, signal, error))
        return false;
    const int clocks = geometry->blocks * geometry->block_clocks;
    const int pixels = geometry->blocks * geometry->block_pixels;
    const int width = reader->intake.width;
    reader->has_clocks = width == clocks;
    if (width != clocks && width != pixels)
        return FAIL(error,
                    "%s has lines of %d samples, but %s gives %d, or %d for the pixels alone; check the "
                    "device, or set skip_columns",
                    stream->name, width, profile->name, clocks, pixels);
    if (!reader->has_clocks && isnan(signal->dref_counts))
        return FAIL(error,
                    "%s has the %d pixels alone, with no Dref clocks to measure from: state dref_counts "
                    "in capture.ini",
                    stream->name, pixels);
    reader->region = measured_region(reader);
    reader->samples = memory_zeroed(width, sizeof *reader->samples);
    return true;
}

static double block_dref(const struct line_reader *reader, int block)
{
    if (!reader->has_clocks)
        return reader->intake.signal->dref_counts;
    const struct span clocks = dref_clocks(reader->geometry, block);
    double sum = 0;
    for (int clock = clocks.first; clock < clocks.end; clock++)
        sum += reader->samples[clock];
    return sum / (clocks.end - clocks.first);
}

/* Adds the next line to the pixels and beside[] of `total`, in counts above Dref. */
static bool line_reader_add(struct line_reader *reader, struct line_scene *total, struct error *error)
{
    const struct line_geometry *geometry = reader->geometry;
    const double sign = reader->intake.signal->inverted ? -1 : 1;
    if (!intake_row(&reader->intake, &reader->region, reader->samples, error))
        return false;
    total->line_count++;
    for (int block = 0; block < geometry->blocks; block++) {
        const double dref = block_dref(reader, block);
        const float *samples = reader->samples + block_start(reader, block);
        double *pixels = total->pixels + (size_t)block * geometry->block_pixels;
        for (int i = 0; i < geometry->block_pixels; i++)
            pixels[i] += sign * (samples[i] - dref);
        if (block != geometry->blocks / 2)
            continue;
        const bool has_before = reader->has_clocks && geometry->first_pixel_clock > 1;
        const bool has_after = reader->has_clocks &&
                               geometry->first_pixel_clock + geometry->block_pixels <= geometry->block_clocks;
        total->beside[0] += has_before ? sign * (samples[-1] - dref) : NAN;
        total->beside[1] += has_after ? sign * (samples[geometry->block_pixels] - dref) : NAN;
    }
    return true;
}

void line_reader_close(struct line_reader *reader, struct audit *audit)
{
    intake_close(&reader->intake, audit);
    free(reader->samples);
    reader->samples = NULL;
}

bool line_scene_reduce(struct line_scene *scene, struct frame_source *frames, const struct profile *profile,
                       const struct signal *signal, struct audit *audit, struct error *error)
{
    const int pixel_count = profile->line.blocks * profile->line.block_pixels;
    *scene = (struct line_scene){.pixels = memory_zeroed(pixel_count, sizeof *scene->pixels)};
    frames->rewind(frames);
    for (;;) {
        struct frame_stream *stream = NULL;
        if (!frames->next(frames, &stream, error))
            return false;
        if (!stream)
            break;
        struct line_reader reader;
        bool ok = line_reader_open(&reader, stream, profile, signal, error);
        if (ok && audit->frames == MAX_SCENE_FRAMES)
            ok = FAIL(error, "%s: a scene may have at most %d frames; use fewer", stream->name,
                      MAX_SCENE_FRAMES);
        for (int line = 0; ok && line < reader.intake.height; line++)
            ok = line_reader_add(&reader, scene, error);
        line_reader_close(&reader, audit);
        if (!ok)
            return false;
    }
    if (scene->line_count == 0)
        return FAIL(error, "a scene has no lines; capture it again");
    const double scale = signal_units_per_count(signal) / scene->line_count;
    for (int i = 0; i < pixel_count; i++)
        scene->pixels[i] *= scale;
    scene->beside[0] *= scale;
    scene->beside[1] *= scale;
    return true;
}

void line_scene_free(struct line_scene *scene)
{
    free(scene->pixels);
    *scene = (struct line_scene){0};
}
