#include "base/file.h"
#include "base/names.h"
#include "calibration/correction.h"
#include "cli/commands/commands.h"
#include "fixtures/images/image.h"

struct options {
    const char *out;
    struct correction_request request;
};

static enum exit_status correct(const void *values, struct operands operands)
{
    static const char *const whole_formats[] = {"pgm", "pnm", "png", "raw", NULL};
    const struct options *options = values;
    struct correction_request request = options->request;
    struct pixel_table_set set;
    struct frame corrected = {0};
    struct error error;
    int64_t clamped = 0;
    request.type = name_index(path_extension(options->out), whole_formats) >= 0 ? SAMPLE_U16 : SAMPLE_F32;
    const bool ok = pixel_table_set_from_folder(&set, operands.words[0], &error) &&
                    correction_of_file(&set, &request, operands.words[1], &corrected, &clamped, &error) &&
                    image_write(options->out, &corrected, &error);
    if (ok && clamped > 0)
        command_refuse(
            "%lld samples fell outside 0 to 65535 and were clamped; .tif, .fits and .csv keep them",
            (long long)clamped);
    frame_free(&corrected);
    pixel_table_set_free(&set);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("out", struct options, out), "FILE",
     "whole counts as .pgm, .png or .raw; fractions as .tif, .fits or .csv", true},
    {TEXT_OPTION("colour", struct options, request.colour), "C",
     "which of a contact image sensor's tables: red, green, blue or rgb"},
    {TEXT_OPTION("color", struct options, request.colour), "C", "the same"},
    {CHOICE_OPTION("raw-type", struct options, request.raw_type, raw_type_names), "T",
     "a .raw frame's samples (default: as its capture.ini says, or as the tables were made)"},
    {TEXT_OPTION("device", struct options, request.device), "D", "refuse tables for another part"},
    {TEXT_OPTION("serial", struct options, request.serial), "S", "refuse tables for another unit"},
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
