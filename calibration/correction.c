#include "calibration/correction.h"

#include <string.h>

#include "base/file.h"
#include "base/names.h"
#include "calibration/depth.h"
#include "fixtures/capture.h"
#include "fixtures/headers.h"

static const struct pixel_table *choose_table(const struct pixel_table_set *set, const char *colour,
                                              struct error *error)
{
    struct suggestion colours = {.typed = colour ? colour : ""};
    for (const struct pixel_table *table = set->tables; table < set->tables + set->table_count; table++) {
        if (colour ? table->colour && name_equals(colour, table->colour) : set->table_count == 1)
            return table;
        if (table->colour)
            suggestion_offer(&colours, table->colour);
    }
    if (colour)
        suggestion_explain(&colours, "colour", error);
    else if (set->table_count == 0)
        error_format(error, "these tables hold only registers; load them into the sensor");
    else
        error_format(error, "there is a table for each of %s; choose one with --colour", colours.offered);
    return NULL;
}

/* Two parts can share a size, so the frame's own capture is asked too. */
static bool is_for_this_unit(const struct pixel_table_set *set, const struct correction_request *request,
                             const struct capture *capture, struct error *error)
{
    struct profile profile = {0};
    struct error unreadable;
    bool ok = !request->device || profile_load(&profile, request->device, NULL, error);
    const bool is_known = request->device || (capture->device && profile_load(&profile, capture->device,
                                                                              capture->folder, &unreadable));
    if (ok && is_known && !name_equals(profile.name, set->profile.name))
        ok = FAIL(error, "the tables are for another part: %s, not %s; name that unit's own tables",
                  set->profile.name, profile.name);
    if (ok && request->serial && strcmp(request->serial, set->serial) != 0)
        ok = FAIL(error, "the tables are for the unit %s, not %s; name that unit's own tables", set->serial,
                  request->serial);
    profile_free(&profile);
    return ok;
}

/* That of the tables' own frames, unless something is stated of how this frame's file is laid out. */
static struct signal signal_of_frame(const struct pixel_table_set *set,
                                     const struct correction_request *request, const struct capture *capture)
{
    struct signal signal = set->signal;
    const int raw_types[] = {capture->signal.raw_type, capture->raw_type, request->raw_type};
    for (size_t i = 0; i < COUNT_OF(raw_types); i++)
        if (raw_types[i] > RAW_BY_BITS)
            signal.raw_type = (enum raw_type)raw_types[i];
    if (capture->signal.stride_bytes > 0)
        signal.stride_bytes = capture->signal.stride_bytes;
    signal.ignore_headers |= capture->signal.ignore_headers;
    return signal;
}

struct job {
    const struct pixel_table_set *set;
    const struct pixel_table *table;
    struct signal signal;
    int stated_bits; /* by the frame's own capture; 0 if it is silent */
    enum sample_type type;
};

static bool plan_job(struct job *job, const struct pixel_table_set *set,
                     const struct correction_request *request, const struct capture *capture,
                     struct error *error)
{
    if (!is_for_this_unit(set, request, capture, error))
        return false;
    *job = (struct job){
        .set = set,
        .table = choose_table(set, request->colour, error),
        .signal = signal_of_frame(set, request, capture),
        .stated_bits = capture->signal.bits,
        .type = request->type,
    };
    return job->table != NULL;
}

/* NULL on failure. */
static struct frame_stream *open_frame(const struct job *job, const char *path, struct error *error)
{
    static const struct scene_setup ordinary = {.readout = READOUT_NORMAL};
    const struct profile *profile = &job->set->profile;
    struct header_check headers =
        header_check_of(profile, &job->signal, &ordinary, scene_conditions_unstated());
    struct image_files files =
        image_files_of(&path, 1, raw_format_of_part(profile, &job->signal, READOUT_NORMAL), &job->signal);
    struct frame_stream *stream = NULL;
    files.observer = &headers.observer;
    const bool is_open = files.source.next(&files.source, &stream, error);
    image_files_close(&files);
    if (!is_open)
        return NULL;
    if (files.page_count > 1)
        error_format(error, "%s holds %d frames; correct them one file at a time", path, files.page_count);
    else if (headers.doubt.message[0])
        error_format(error, "%s", headers.doubt.message);
    else
        return stream;
    stream->close(stream);
    return NULL;
}

/* Closes the stream. */
static bool correct_stream(const struct job *job, struct frame_stream *stream, struct frame *corrected,
                           int64_t *clamped, struct error *error)
{
    struct signal signal = job->signal;
    signal.bits = pixel_table_depth_bits(job->set);
    if (pixel_table_depth_check(job->set, job->table, stream, job->stated_bits, error))
        return pixel_table_apply(job->table, &job->set->profile, &signal, stream, job->type, corrected,
                                 clamped, error);
    stream->close(stream);
    return false;
}

bool correction_of_frame(const struct pixel_table_set *set, const struct correction_request *request,
                         const struct frame *frame, struct frame *corrected, int64_t *clamped,
                         struct error *error)
{
    const struct capture silent = {0};
    struct job job;
    return plan_job(&job, set, request, &silent, error) &&
           correct_stream(&job, frame_stream_borrow(frame, "the frame"), corrected, clamped, error);
}

bool correction_of_file(const struct pixel_table_set *set, const struct correction_request *request,
                        const char *path, struct frame *corrected, int64_t *clamped, struct error *error)
{
    struct pool pool = {0};
    struct capture capture;
    struct error unreadable;
    struct job job;
    const struct capture silent = {0};
    const struct capture *own =
        capture_open(&capture, path_folder(&pool, path), &unreadable) ? &capture : &silent;
    struct frame_stream *stream =
        plan_job(&job, set, request, own, error) ? open_frame(&job, path, error) : NULL;
    const bool ok = stream && correct_stream(&job, stream, corrected, clamped, error);
    capture_free(&capture);
    pool_free(&pool);
    return ok;
}
