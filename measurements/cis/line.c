#include "measurements/cis/line.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/bounds.h"
#include "measurements/blinks.h"

enum { PROBED_PIXELS = 128 };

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

static bool shows_dref(const struct line_reader *reader)
{
    return reader->has_clocks && reader->geometry->first_dref_clock > 0;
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
    }
    for (int block = 0; shows_dref(reader) && block < geometry->blocks; block++)
        region.black = region.columns[region.column_spans++] = dref_clocks(geometry, block);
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
    reader->intake.purpose = INTAKE_LINES;
    if (width > clocks)
        return FAIL(error,
                    "%s has lines of %d samples, but %s gives %d, or %d for the pixels alone; check the "
                    "device, or if the grabber pads the line, add %d to skip_columns or skip_columns_after",
                    stream->name, width, profile->name, clocks, pixels, width - clocks);
    if (width != clocks && width != pixels)
        return FAIL(error,
                    "%s has lines of %d samples, but %s gives %d, or %d for the pixels alone; check the "
                    "device, and the skip_ keys",
                    stream->name, width, profile->name, clocks, pixels);
    if (!reader->has_clocks && geometry->first_dref_clock > 0 && isnan(signal->dref_counts))
        return FAIL(error,
                    "%s has the %d pixels alone, with no Dref clocks to measure from: state dref_counts "
                    "in capture.ini",
                    stream->name, pixels);
    reader->region = measured_region(reader);
    reader->samples = memory_zeroed(width + 2 * pixels, sizeof *reader->samples);
    reader->pixels = reader->samples + width;
    reader->sketch_sums = reader->pixels + pixels;
    return true;
}

static double block_dref(const struct line_reader *reader, int block)
{
    const double stated = reader->intake.signal->dref_counts;
    if (!shows_dref(reader))
        return isnan(stated) ? 0 : stated;
    const struct span clocks = dref_clocks(reader->geometry, block);
    double sum = 0;
    for (int clock = clocks.first; clock < clocks.end; clock++)
        sum += reader->samples[clock];
    return sum / (clocks.end - clocks.first);
}

bool line_reader_next(struct line_reader *reader, struct error *error)
{
    const struct line_geometry *geometry = reader->geometry;
    const float sign = reader->intake.signal->inverted ? -1 : 1;
    if (!intake_row(&reader->intake, &reader->region, reader->samples, error))
        return false;
    for (int block = 0; reader->repeats && block < geometry->blocks; block++) {
        reader->drefs[block] = block_dref(reader, block);
        reader->intake.kernels->offset(reader->samples + block_start(reader, block),
                                       (float)reader->drefs[block], sign, geometry->block_pixels,
                                       reader->pixels + (size_t)block * geometry->block_pixels);
    }
    if (!reader->repeats)
        return true;
    struct sketch_shape *shape = &reader->repeats->shape;
    *shape = sketch_shape_of((struct span){0, 1}, line_effective_pixels(geometry), PROBED_PIXELS, true);
    struct sketcher sketcher = {
        .sketch = sketch_create(shape), .kernels = reader->intake.kernels, .sums = reader->sketch_sums};
    sketcher_add_row(&sketcher, shape, 0, reader->pixels);
    repeats_add(reader->repeats, sketcher.sketch);
    return true;
}

void line_reader_close(struct line_reader *reader, struct audit *audit)
{
    intake_close(&reader->intake, audit);
    free(reader->samples);
    reader->samples = NULL;
}

/* A scene's lines so far. */
struct totals {
    struct line_scene *scene;
    struct line_request request;
    int pixel_count, clocked_lines;
    double *samples; /* of the frame being read */
    double drefs[MAX_LINE_BLOCKS];
    float *last, *lows, *highs; /* of the pixels */
    bool has_whole_counts;
};

static void add_line(struct totals *totals, const struct line_reader *reader)
{
    struct line_scene *scene = totals->scene;
    const size_t bytes = (size_t)totals->pixel_count * sizeof(float);
    const struct span dref = reader->region.black;
    reader->intake.kernels->accumulate(totals->samples, reader->samples, reader->intake.width);
    for (int block = 0; block < reader->geometry->blocks; block++)
        totals->drefs[block] += reader->drefs[block];
    for (int clock = dref.first + 1; clock < dref.end; clock++)
        scene->dref_has_noise |= fabsf(reader->samples[clock] - reader->samples[dref.first]) > 1;
    scene->copied_lines += scene->line_count > 0 && memcmp(totals->last, reader->pixels, bytes) == 0;
    memcpy(totals->last, reader->pixels, bytes);
    if (scene->line_count++ == 0)
        memcpy(totals->highs, memcpy(totals->lows, reader->pixels, bytes), bytes);
    else if (totals->request.finds_blinks)
        reader->intake.kernels->widen(totals->lows, totals->highs, reader->pixels, totals->pixel_count);
}

/* Moves one frame's sums to the scene, in counts above Dref. */
static void add_frame(struct totals *totals, const struct line_reader *reader)
{
    const struct line_geometry *geometry = reader->geometry;
    struct line_scene *scene = totals->scene;
    const double sign = totals->request.signal->inverted ? -1 : 1;
    for (int block = 0; block < geometry->blocks; block++) {
        const double *pixels = totals->samples + block_start(reader, block);
        for (int i = 0; i < geometry->block_pixels; i++)
            scene->pixels[block * geometry->block_pixels + i] += sign * (pixels[i] - totals->drefs[block]);
        for (int clock = block * geometry->block_clocks;
             reader->has_clocks && clock < (block + 1) * geometry->block_clocks; clock++)
            scene->clocks[clock] += sign * (totals->samples[clock] - totals->drefs[block]);
        scene->dref += shows_dref(reader) ? totals->drefs[block] / geometry->blocks : NAN;
        totals->drefs[block] = 0;
    }
    totals->clocked_lines += reader->has_clocks ? reader->intake.height : 0;
    totals->has_whole_counts = frame_has_whole_counts(&reader->intake.stream->format);
    memset(totals->samples, 0, (size_t)reader->intake.width * sizeof *totals->samples);
}

static bool add_frames(struct totals *totals, struct frame_source *frames, struct audit *audit,
                       struct error *error)
{
    frames->rewind(frames);
    for (;;) {
        struct frame_stream *stream = NULL;
        if (!frames->next(frames, &stream, error))
            return false;
        if (!stream)
            return totals->scene->line_count > 0 || FAIL(error, "a scene has no lines; capture it again");
        struct line_reader reader;
        bool ok = line_reader_open(&reader, stream, totals->request.profile, totals->request.signal, error);
        reader.repeats = &audit->repeats;
        if (ok && audit->frames == MAX_SCENE_FRAMES)
            ok = FAIL(error, "%s: a scene may have at most %d frames; use fewer", stream->name,
                      MAX_SCENE_FRAMES);
        for (int line = 0; ok && line < reader.intake.height; line++) {
            ok = line_reader_next(&reader, error);
            if (ok)
                add_line(totals, &reader);
        }
        if (ok)
            add_frame(totals, &reader);
        line_reader_close(&reader, audit);
        if (!ok)
            return false;
    }
}

static size_t count_blinks(const struct totals *totals)
{
    const struct line_scene *scene = totals->scene;
    struct blinks blinks = blinks_start(&totals->request.profile->method, totals->has_whole_counts);
    for (int i = 0; i < totals->pixel_count; i++)
        totals->last[i] = (float)(scene->pixels[i] / scene->line_count);
    blinks_add_row(&blinks,
                   (struct blink_row){.lows = totals->lows,
                                      .highs = totals->highs,
                                      .means = totals->last,
                                      .columns = line_effective_pixels(&totals->request.profile->line),
                                      .repeats = scene->line_count});
    return blinks_finish(&blinks);
}

static void finish(const struct totals *totals, int clock_count)
{
    struct line_scene *scene = totals->scene;
    for (int i = 0; i < totals->pixel_count; i++)
        scene->last_line[i] = totals->last[i] * signal_units_per_count(totals->request.signal);
    if (totals->request.finds_blinks && scene->line_count > 1)
        scene->blinking_pixels = count_blinks(totals);
    const double scale = signal_units_per_count(totals->request.signal) / scene->line_count;
    for (int i = 0; i < totals->pixel_count + clock_count; i++)
        scene->pixels[i] *= scale;
    scene->dref *= scale;
    if (totals->clocked_lines < scene->line_count)
        scene->clocks = NULL;
}

bool line_scene_reduce(struct line_scene *scene, struct frame_source *frames, struct line_request request,
                       struct audit *audit, struct error *error)
{
    const struct line_geometry *geometry = &request.profile->line;
    const int pixel_count = geometry->blocks * geometry->block_pixels;
    const int clock_count = geometry->blocks * geometry->block_clocks;
    double *levels = memory_zeroed(2 * pixel_count + clock_count, sizeof *levels);
    float *lines = memory_zeroed(3, pixel_count * sizeof *lines);
    *scene = (struct line_scene){
        .pixels = levels, .clocks = levels + pixel_count, .last_line = levels + pixel_count + clock_count};
    struct totals totals = {
        .scene = scene,
        .request = request,
        .pixel_count = pixel_count,
        .samples = memory_zeroed(clock_count, sizeof(double)),
        .last = lines,
        .lows = lines + pixel_count,
        .highs = lines + 2L * pixel_count,
    };
    const bool ok = add_frames(&totals, frames, audit, error);
    if (ok)
        finish(&totals, clock_count);
    free(totals.samples);
    free(lines);
    return ok;
}

void line_scene_free(struct line_scene *scene)
{
    free(scene->pixels);
    *scene = (struct line_scene){0};
}
