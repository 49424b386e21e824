#include <math.h>
#include <string.h>

#include "base/file.h"
#include "base/names.h"
#include "fixtures/capture.h"
#include "reports/terminal.h"
#include "station/commands/commands.h"
#include "station/tables/table_set.h"

struct options {
    const char *out, *colour, *device, *serial;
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

/* Two parts can share a size, so the frame's own capture.ini is asked too, if it has one. */
static bool is_for_this_unit(const struct table_set *set, const struct options *options, const char *frame,
                             struct error *error)
{
    struct capture capture = {0};
    struct profile profile = {0};
    struct error unreadable;
    struct pool pool = {0};
    const char *folder = path_folder(&pool, frame);
    bool ok = !options->device || profile_load(&profile, options->device, NULL, error);
    const bool is_known = options->device || (capture_open(&capture, folder, &unreadable) && capture.device &&
                                              profile_load(&profile, capture.device, folder, &unreadable));
    if (ok && is_known && !name_equals(profile.name, set->profile.name))
        ok = FAIL(error, "the tables are for another part: %s, not %s; name that unit's own tables",
                  set->profile.name, profile.name);
    if (ok && options->serial && strcmp(options->serial, set->serial) != 0)
        ok = FAIL(error, "the tables are for the unit %s, not %s; name that unit's own tables", set->serial,
                  options->serial);
    capture_free(&capture);
    profile_free(&profile);
    pool_free(&pool);
    return ok;
}

static bool correct_frame(const struct table_set *set, const struct pixel_table *table, const char *path,
                          const char *out, struct error *error)
{
    static const char *const whole_formats[] = {"pgm", "pnm", "png", "raw", NULL};
    const struct raw_format raw =
        capture_raw_format(&set->profile, &set->signal, RAW_BY_BITS, READOUT_NORMAL);
    int pages = 0;
    struct frame_stream *stream =
        image_open(&(struct image_request){.path = path, .raw = &raw}, &pages, error);
    if (stream && pages > 1) {
        stream->close(stream);
        return FAIL(error, "%s holds %d frames; correct them one file at a time", path, pages);
    }
    struct frame corrected = {0};
    int64_t clamped = 0;
    const enum sample_type type =
        name_index(path_extension(out), whole_formats) >= 0 ? SAMPLE_U16 : SAMPLE_F32;
    const bool ok =
        stream &&
        pixel_table_apply(table, &set->profile, &set->signal, stream, type, &corrected, &clamped, error) &&
        image_write(out, &corrected, error);
    if (ok && clamped > 0)
        command_refuse(
            "%lld samples fell outside 0 to 65535 and were clamped; .tif, .fits and .csv keep them",
            (long long)clamped);
    frame_free(&corrected);
    return ok;
}

static enum exit_status correct(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct table_set set;
    struct error error;
    const struct pixel_table *table = table_set_from_folder(&set, operands.words[0], &error) &&
                                              is_for_this_unit(&set, options, operands.words[1], &error)
                                          ? choose_table(&set, options->colour, &error)
                                          : NULL;
    const bool ok = table && correct_frame(&set, table, operands.words[1], options->out, &error);
    table_set_free(&set);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("out", struct options, out), "FILE",
     "whole counts as .pgm, .png or .raw; fractions as .tif, .fits or .csv", true},
    {TEXT_OPTION("colour", struct options, colour), "C",
     "which of a contact image sensor's tables: red, green, blue or rgb"},
    {TEXT_OPTION("color", struct options, colour), "C", "the same"},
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
