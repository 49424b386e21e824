#include "station/emva/study.h"

#include <stdatomic.h>

#include "base/parallel.h"
#include "fixtures/headers.h"
#include "measurements/emva/doubts.h"
#include "reports/terminal.h"

/* A pair, or one image of a stack. */
struct job {
    const struct image_series *series;
    size_t image;
};

struct work {
    const struct descriptor *descriptor;
    struct job *jobs;
    size_t job_count;
    struct emva_pair *pairs;     /* one for each series */
    struct emva_stack stacks[2]; /* bright, dark */
    atomic_bool has_failed;
    struct error *error; /* of the first job to fail */
};

static struct frame_stream *open_image(const struct descriptor *descriptor, const struct image_series *series,
                                       size_t image, struct error *error)
{
    const struct raw_format raw = {
        descriptor->bits > 8 ? RAW_U16 : RAW_U8, {{descriptor->width, descriptor->height}}, 1};
    const struct signal plain = signal_unstated();
    const char *path = series->paths[image];
    struct image_files files = image_files_of(&path, 1, raw, &plain);
    struct frame_stream *stream = NULL;
    const bool is_open = files.source.next(&files.source, &stream, error);
    image_files_close(&files);
    if (!is_open)
        return NULL;
    const struct frame_format *format = &stream->format;
    if (format->width != descriptor->width || format->height != descriptor->height)
        error_format(error, "%s is %d x %d, but the descriptor says %d x %d; correct its n line", path,
                     format->width, format->height, descriptor->width, descriptor->height);
    else if (format->type == SAMPLE_F32)
        error_format(error, "%s does not hold unsigned samples of 8 or 16 bits; save the camera's own counts",
                     path);
    else if (header_exposures_differ(files.header.exposure_s, series->exposure_ns * 1e-9))
        error_format(
            error, "%s:%d: the exposure is %g ns, but the header of %s gives %g ns; correct the line",
            descriptor->origin, series->line, series->exposure_ns, path, files.header.exposure_s * 1e9);
    else
        return stream;
    stream->close(stream);
    return NULL;
}

static void close_image(struct frame_stream *stream)
{
    if (stream)
        stream->close(stream);
}

static bool measure(struct work *work, const struct job *job, struct error *error)
{
    const struct descriptor *descriptor = work->descriptor;
    const struct image_series *series = job->series;
    struct frame_stream *first = open_image(descriptor, series, job->image, error);
    struct frame_stream *second =
        first && series->path_count == 2 ? open_image(descriptor, series, 1, error) : NULL;
    const bool ok =
        series->path_count == 2
            ? second && emva_pair_of(first, second, &work->pairs[series - descriptor->series], error)
            : first && emva_stack_add(&work->stacks[series->is_dark], first, error);
    close_image(first);
    close_image(second);
    return ok;
}

static void do_job(void *context, size_t index)
{
    struct work *work = context;
    struct error error;
    char progress[64];
    snprintf(progress, sizeof progress, "reading the images: %zu %%", 100 * index / work->job_count);
    terminal_progress(progress);
    if (!atomic_load(&work->has_failed) && !measure(work, &work->jobs[index], &error) &&
        !atomic_exchange(&work->has_failed, true))
        *work->error = error;
}

static bool has_bright_pair(const struct descriptor *descriptor, double exposure_ns)
{
    for (size_t i = 0; i < descriptor->series_count; i++) {
        const struct image_series *series = &descriptor->series[i];
        if (!series->is_dark && series->path_count == 2 && series->exposure_ns == exposure_ns)
            return true;
    }
    return false;
}

bool emva_study(struct pool *pool, const struct descriptor *descriptor, bool for_plots, struct emva *emva,
                struct error *error)
{
    const struct image_series *end = descriptor->series + descriptor->series_count;
    /* One image first, so that a wrong size is refused before memory is taken for it. */
    struct frame_stream *sample = open_image(descriptor, descriptor->series, 0, error);
    if (!sample)
        return false;
    close_image(sample);
    struct work work = {descriptor, .pairs = pool_zeroed(pool, descriptor->series_count, sizeof *work.pairs),
                        .error = error};
    for (const struct image_series *series = descriptor->series; series < end; series++) {
        if (series->path_count > 2)
            emva_stack_init(pool, &work.stacks[series->is_dark], descriptor->width, descriptor->height);
        for (size_t image = 0; image < (series->path_count > 2 ? series->path_count : 1); image++)
            *POOL_APPEND(pool, work.jobs, work.job_count) = (struct job){series, image};
    }
    parallel_for(work.job_count, do_job, &work);
    terminal_progress(NULL);
    if (atomic_load(&work.has_failed))
        return false;

    *emva = (struct emva){
        .points = pool_zeroed(pool, descriptor->series_count, sizeof *emva->points),
        .extra_darks = pool_zeroed(pool, descriptor->series_count, sizeof *emva->extra_darks),
        .pixel_count = (double)descriptor->width * descriptor->height,
    };
    for (const struct image_series *series = descriptor->series; series < end; series++) {
        if (series->path_count > 2) {
            const struct emva_spatial spatial =
                emva_spatial_of(pool, &work.stacks[series->is_dark], for_plots);
            *(series->is_dark ? &emva->dark_stack : &emva->bright_stack) =
                pool_copy(pool, &spatial, 1, sizeof spatial);
        } else if (!series->is_dark) {
            emva->points[emva->point_count++] = (struct emva_point){
                series->exposure_ns, series->photons, work.pairs[series - descriptor->series],
                work.pairs[descriptor_dark_for(descriptor, series) - descriptor->series], series->line};
        } else if (!has_bright_pair(descriptor, series->exposure_ns)) {
            emva->extra_darks[emva->extra_dark_count++] =
                (struct emva_dark){series->exposure_ns, work.pairs[series - descriptor->series]};
        }
    }
    emva_evaluate(emva);
    emva_withhold_impossible(pool, emva);
    return true;
}
