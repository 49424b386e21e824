#include <math.h>
#include <stdlib.h>

#include "base/bounds.h"
#include "cli/commands/commands.h"
#include "fixtures/images/files.h"
#include "measurements/cmos/decode.h"
#include "measurements/moments.h"
#include "reports/json.h"
#include "reports/terminal.h"

struct options {
    const char *size;
    int raw_type, stride_bytes, pixel_format;
    bool low_byte_first;
    bool json;
};

static void print_header(const struct image_header *header)
{
    if (!isnan(header->exposure_s))
        printf("  exposure_s %g", header->exposure_s);
    if (!isnan(header->temperature_c))
        printf("  temperature_c %g", header->temperature_c);
    if (header->mosaic != MOSAIC_MONO)
        printf("  mosaic %s", mosaic_names[header->mosaic]);
    if (header->flip != FLIP_NONE)
        printf("  flip %s", flip_names[header->flip]);
    if (header->zero_is_white)
        printf("  inverted");
}

static void put_header(json_t *object, const struct image_header *header)
{
    json_put_number(object, "exposure_s", header->exposure_s);
    json_put_number(object, "temperature_c", header->temperature_c);
    json_put_text(object, "mosaic", header->mosaic == MOSAIC_MONO ? NULL : mosaic_names[header->mosaic]);
    json_put_text(object, "flip", header->states_orientation ? flip_names[header->flip] : NULL);
    json_put(object, "inverted", json_boolean(header->zero_is_white));
}

static void print_moments(const struct image_files *files, int page, const char *component,
                          const struct frame_format *format, const struct moments *moments, bool as_json)
{
    const char *path = files->paths[0];
    if (as_json) {
        json_t *object = json_new_object();
        json_put_text(object, "file", path);
        json_put_whole(object, "frame", page + 1);
        json_put_text(object, "component", component);
        json_put_whole(object, "width", format->width);
        json_put_whole(object, "height", format->height);
        json_put_number(object, "min", moments->min);
        json_put_number(object, "max", moments->max);
        json_put_number(object, "mean", moments->mean);
        json_put_number(object, "sd", moments->sd);
        json_put_whole(object, "not_finite", moments->not_finite);
        put_header(object, &files->header);
        json_print_line(stdout, object);
        return;
    }
    const struct terminal terminal = terminal_of(stdout);
    terminal_text(&terminal, INK_BOLD, path);
    if (page > 0)
        printf(" %s %d", files->header.channel_count > 1 ? "channel" : "frame", page + 1);
    if (component)
        printf(" %s", component);
    printf("  width %d  height %d  min %.8g  max %.8g  mean %.8g  sd %.6g", format->width, format->height,
           moments->min, moments->max, moments->mean, moments->sd);
    print_header(&files->header);
    if (moments->not_finite > 0)
        printf("  (leaving out %lld that are not finite)", (long long)moments->not_finite);
    putchar('\n');
}

static struct frame_stream *decoded(struct frame_stream *stream, const struct options *options, int component)
{
    if (options->pixel_format == PIXELS_RAW10 && stream->format.type == SAMPLE_U8)
        return decode_packed_raw10(stream);
    if (options->pixel_format <= PIXELS_RAW10)
        return stream;
    return decode_component(stream, (enum pixel_format)options->pixel_format, options->low_byte_first,
                            (enum component)component);
}

static bool print_file(struct image_files *files, const struct options *options, int component,
                       struct error *error)
{
    static const char *const component_names[] = {"R", "G", "B", "Y"};
    files->source.rewind(&files->source);
    for (int page = 0; page < MAX_SCENE_FRAMES; page++) {
        struct frame_stream *stream = NULL;
        struct moments moments;
        if (!files->source.next(&files->source, &stream, error))
            return false;
        if (!stream)
            return true;
        stream = decoded(stream, options, component);
        const bool ok = moments_of_stream(stream, &moments, error);
        if (ok)
            print_moments(files, page,
                          options->pixel_format > PIXELS_RAW10 ? component_names[component] : NULL,
                          &stream->format, &moments, options->json);
        stream->close(stream);
        if (!ok)
            return false;
    }
    return FAIL(error, "%s has more than %d frames; split it", files->paths[0], MAX_SCENE_FRAMES - 1);
}

static enum exit_status stats(const void *values, struct operands files)
{
    const struct options *options = values;
    struct raw_format raw = {.type = options->raw_type < 0 ? RAW_U16 : (enum raw_type)options->raw_type,
                             .is_from_options = true};
    struct error error;
    if (options->size) {
        char *end = NULL;
        const long width = strtol(options->size, &end, 10);
        const long height = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;
        if (*end || !frame_check_size((double)width, (double)height, &error))
            return command_refuse("--size \"%s\" is not a size; write it like 1280x960", options->size);
        raw.shapes[raw.shape_count++] = (struct raw_shape){
            (int)width, (int)height, options->stride_bytes > 0 ? options->stride_bytes : 0};
    }
    enum exit_status status = EXIT_PASS;
    if (options->pixel_format > PIXELS_RAW10)
        raw.type = RAW_U8;
    for (int i = 0; i < files.count; i++) {
        const char *path = files.words[i];
        struct image_files pages = image_files_of(&path, 1, raw, NULL);
        bool ok = true;
        for (int component = 0; ok && component < (options->pixel_format > PIXELS_RAW10 ? COMPONENTS : 1);
             component++)
            ok = print_file(&pages, options, component, &error);
        image_files_close(&pages);
        status = ok ? status : command_fail(&error);
    }
    return status;
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("size", struct options, size), "WxH", "the size of the frames in a .raw file, in pixels"},
    {CHOICE_OPTION("raw-type", struct options, raw_type, raw_type_names), "T",
     "their samples: u8, u16 (default), u16be, f32, raw10, raw12, mono10p, mono12p, mono10packed or "
     "mono12packed"},
    {WHOLE_OPTION("stride-bytes", struct options, stride_bytes, 1, 1 << 20), "N",
     "from one row to the next, where rows are padded"},
    {CHOICE_OPTION("pixel-format", struct options, pixel_format, pixel_format_names), "F",
     "decode frames of bytes: raw10 (packed), yuyv, yvyu, uyvy, vyuy, rgb565, rgb555 or rgb444"},
    {FLAG_OPTION("low-byte-first", struct options, low_byte_first), NULL,
     "the byte order of the RGB formats"},
    JSON_OPTION(struct options),
    {{0}},
};

const struct command stats_command = {
    .name = "stats",
    .summary = "print the size and statistics of frames",
    .operands = "FRAME...",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .description =
        "Prints a line for each frame in each file: width, height, minimum, maximum, mean and standard "
        "deviation (over n), in counts, and what its header says. Reads PGM, PNG, TIFF, DNG, FITS, BMP, "
        "NumPy, raw and CSV.",
    .example = "pixgauge stats A0001/flat.tif A0001/dark.tif",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = stats,
};
