#include <string.h>

#include "base/file.h"
#include "base/names.h"
#include "calibration/depth.h"
#include "cli/commands/commands.h"
#include "fixtures/capture.h"
#include "fixtures/headers.h"
#include "reports/terminal.h"

struct options {
    const char *out, *colour, *device, *serial;
    int raw_type;
};

static const struct pixel_table *choose_table(const struct table_set *set, const char *colour,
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
static bool is_for_this_unit(const struct table_set *set, const struct options *options,
                             const struct capture *capture, struct error *error)
{
    struct profile profile = {0};
    struct error unreadable;
    bool ok = !options->device || profile_load(&profile, options->device, NULL, error);
    const bool is_known = options->device || (capture->device && profile_load(&profile, capture->device,
                                                                              capture->folder, &unreadable));
    if (ok && is_known && !name_equals(profile.name, set->profile.name))
        ok = FAIL(error, "the tables are for another part: %s, not %s; name that unit's own tables",
                  set->profile.name, profile.name);
    if (ok && options->serial && strcmp(options->serial, set->serial) != 0)
        ok = FAIL(error, "the tables are for the unit %s, not %s; name that unit's own tables", set->serial,
                  options->serial);
    profile_free(&profile);
    return ok;
}

/* That of the tables' own frames, unless something is stated of how this frame's file is laid out. */
static struct signal signal_of_frame(const struct table_set *set, const struct options *options,
                                     const struct capture *capture)
{
    struct signal signal = set->signal;
    const int raw_types[] = {capture->signal.raw_type, capture->raw_type, options->raw_type};
    for (size_t i = 0; i < COUNT_OF(raw_types); i++)
        if (raw_types[i] > RAW_BY_BITS)
            signal.raw_type = (enum raw_type)raw_types[i];
    if (capture->signal.stride_bytes > 0)
        signal.stride_bytes = capture->signal.stride_bytes;
    signal.ignore_headers |= capture->signal.ignore_headers;
    return signal;
}

struct job {
    const struct table_set *set;
    const struct pixel_table *table;
    struct signal signal;
    int stated_bits; /* by the frame's own capture; 0 if it is silent */
    const char *path, *out;
};

/* NULL on failure. */
static struct frame_stream *open_frame(const struct job *job, struct error *error)
{
    static const struct scene_setup ordinary = {.readout = READOUT_NORMAL};
    const struct profile *profile = &job->set->profile;
    struct header_check headers =
        header_check_of(profile, &job->signal, &ordinary, scene_conditions_unstated());
    struct image_files files = image_files_of(
        &job->path, 1, raw_format_of_part(profile, &job->signal, READOUT_NORMAL), &job->signal);
    struct frame_stream *stream = NULL;
    files.observer = &headers.observer;
    const bool is_open = files.source.next(&files.source, &stream, error);
    image_files_close(&files);
    if (!is_open)
        return NULL;
    if (files.page_count > 1)
        error_format(error, "%s holds %d frames; correct them one file at a time", job->path,
                     files.page_count);
    else if (headers.doubt.message[0])
        error_format(error, "%s", headers.doubt.message);
    else if (table_depth_check(job->set, job->table, stream, job->stated_bits, error))
        return stream;
    stream->close(stream);
    return NULL;
}

static bool correct_frame(const struct job *job, struct error *error)
{
    static const char *const whole_formats[] = {"pgm", "pnm", "png", "raw", NULL};
    struct frame_stream *stream = open_frame(job, error);
    if (!stream)
        return false;
    struct frame corrected = {0};
    struct signal signal = job->signal;
    int64_t clamped = 0;
    signal.bits = table_depth_bits(job->set);
    const enum sample_type type =
        name_index(path_extension(job->out), whole_formats) >= 0 ? SAMPLE_U16 : SAMPLE_F32;
    const bool ok = pixel_table_apply(job->table, &job->set->profile, &signal, stream, type, &corrected,
                                      &clamped, error) &&
                    image_write(job->out, &corrected, error);
    if (ok && clamped > 0)
        command_refuse(
            "%lld samples fell outside 0 to 65535 and were clamped; .tif, .fits and .csv keep them",
            (long long)clamped);
    frame_free(&corrected);
    return ok;
}

static bool correct_with(const struct table_set *set, const struct options *options, const char *path,
                         struct error *error)
{
    struct pool pool = {0};
    struct capture capture;
    struct error unreadable;
    const struct capture silent = {0};
    const struct capture *own =
        capture_open(&capture, path_folder(&pool, path), &unreadable) ? &capture : &silent;
    const struct job job = {
        .set = set,
        .table =
            is_for_this_unit(set, options, own, error) ? choose_table(set, options->colour, error) : NULL,
        .signal = signal_of_frame(set, options, own),
        .stated_bits = own->signal.bits,
        .path = path,
        .out = options->out,
    };
    const bool ok = job.table && correct_frame(&job, error);
    capture_free(&capture);
    pool_free(&pool);
    return ok;
}

static enum exit_status correct(const void *values, struct operands operands)
{
    struct table_set set;
    struct error error;
    const bool ok = table_set_from_folder(&set, operands.words[0], &error) &&
                    correct_with(&set, values, operands.words[1], &error);
    table_set_free(&set);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("out", struct options, out), "FILE",
     "whole counts as .pgm, .png or .raw; fractions as .tif, .fits or .csv", true},
    {TEXT_OPTION("colour", struct options, colour), "C",
     "which of a contact image sensor's tables: red, green, blue or rgb"},
    {TEXT_OPTION("color", struct options, colour), "C", "the same"},
    {CHOICE_OPTION("raw-type", struct options, raw_type, raw_type_names), "T",
     "a .raw frame's samples (default: as its capture.ini says, or as the tables were made)"},
    {TEXT_OPTION("device", struct options, device), "D", "refuse tables for another part"},
    {TEXT_OPTION("serial", struct options, serial), "S", "refuse tables for another unit"},
    {{0}},
};

const struct command correct_command = {
    .name = "correct",
    .summary = "apply a unit's tables to a frame",
    .operands = "TABLES FRAME",
    .min_operands = 2,
    .max_operands = 2,
    .description = "Writes (frame - dark) x gain for the frame's effective pixels, with listed defects "
                   "filled from their "
                   "neighbours. TABLES is a folder that `calibrate` wrote.",
    .example = "pixgauge correct tables/A0001 scan.pgm --colour green --out flat.png",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = correct,
};
