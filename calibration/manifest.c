/* Describing a table set, and attaching it to its run. */
#include <math.h>
#include <string.h>

#include "base/checksum.h"
#include "base/json.h"
#include "base/names.h"
#include "calibration/files.h"

const char manifest_name[] = "manifest.json";

void pixel_table_set_free(struct pixel_table_set *set)
{
    json_decref(set->description);
    profile_free(&set->profile);
    pool_free(&set->pool);
    *set = (struct pixel_table_set){0};
}

static json_t *describe_table(const struct pixel_table *table)
{
    json_t *object = json_new_object();
    json_t *on_us = json_new_object();
    json_put_text(object, "colour", table->colour);
    json_put_whole(object, "width", table->width);
    json_put_whole(object, "height", table->height);
    json_put_whole(object, "unity", table->unity);
    json_put_number(object, "target_counts", table->target_counts);
    json_put_number(object, "white_counts", table->white_counts);
    json_put_whole(object, "dark_repeats", table->dark_count);
    json_put_whole(object, "white_repeats", table->white_count);
    json_put_whole(object, "verify_repeats", table->verify_count);
    json_put_number(object, "residual_percent", table->residual_percent);
    json_put_whole(object, "listed_pixels", (int64_t)table->listed_count);
    for (int led = 0; led < LED_COUNT; led++)
        if (!isnan(table->on_us[led]))
            json_put_number(on_us, led_names[led], table->on_us[led]);
    json_put(object, "on_us", on_us);
    return object;
}

/* Version 1.0 of the program refuses any other key among the conditions, so the rest go under "frames". */
static bool is_first_version_key(const char *key)
{
    static const char *const keys[] = {"mv_per_count", "bits", "black_counts", "dref_counts",  "black_clamp",
                                       "inverted",     "flip", "skip_rows",    "skip_columns", NULL};
    return name_index(key, keys) >= 0;
}

static json_t *describe_frames(const struct pixel_table_set *set)
{
    json_t *object = json_new_object();
    json_t *signal = json_new_object();
    struct stated_setting stated[MAX_SIGNAL_SETTINGS];
    const size_t count = signal_stated_settings(&set->signal, stated);
    for (size_t i = 0; i < count; i++)
        if (!is_first_version_key(stated[i].key))
            json_put(signal, stated[i].key,
                     stated[i].word ? json_of_text(stated[i].word) : json_of_number(stated[i].number));
    json_put_number(object, "full_scale", set->full_scale > 0 ? set->full_scale : NAN);
    json_put(object, "signal", signal);
    return object;
}

static json_t *object_within(json_t *parent, const char *key)
{
    if (!json_object_get(parent, key))
        json_put(parent, key, json_new_object());
    return json_object_get(parent, key);
}

static json_t *describe_conditions(const struct pixel_table_set *set, const struct record *record)
{
    json_t *scenes = json_new_object();
    for (size_t i = 0; i < record->detail_count; i++) {
        const struct detail *detail = &record->details[i];
        if (strcmp(detail->kind, "condition") != 0)
            continue;
        if (strcmp(detail->subject, "signal") == 0 && !is_first_version_key(detail->name))
            continue;
        json_put(object_within(scenes, detail->subject), detail->name,
                 detail->text ? json_of_text(detail->text) : json_of_number(detail->number));
    }
    /* Version 1.0 would not turn a frame as these were turned, so it is given a key that it refuses. */
    if (set->has_turned_frames)
        json_put_text(object_within(scenes, "signal"), "ignore_headers", "no");
    return scenes;
}

void pixel_table_set_describe(struct pixel_table_set *set, const struct record *record,
                              const struct signal *signal)
{
    json_t *object = set->description = json_new_object();
    json_t *tables = json_new_list();
    set->serial = pool_text(&set->pool, record->serial);
    set->uuid = pool_text(&set->pool, record->uuid);
    set->signal = *signal;
    json_put_text(object, "format", "pixgauge-tables");
    json_put_whole(object, "format_version", TABLES_FORMAT_VERSION);
    json_put_text(object, "serial", record->serial);
    json_put_text(object, "lot", record->lot);
    json_put_text(object, "device", record->device);
    json_put_text(object, "mode", record->mode);
    json_put_text(object, "source", record->source);
    json_put_text(object, "verdict", verdict_names[record->verdict]);
    json_put_text(object, "uuid", record->uuid);
    json_put_text(object, "started_utc", record->started_utc);
    json_put_text(object, "version", record->version);
    json_put(object, "conditions", describe_conditions(set, record));
    json_put(object, "frames", describe_frames(set));
    for (int i = 0; i < set->table_count; i++)
        json_push(tables, describe_table(&set->tables[i]));
    json_put(object, "tables", tables);
    json_put_text(object, "profile", record->profile_text);
}

void manifest_list_file(json_t *files, const char *name, int64_t bytes, uint64_t checksum)
{
    json_t *file = json_new_object();
    json_put_whole(file, "bytes", bytes);
    json_put_text(file, "xxh3", checksum_text(checksum).text);
    json_put(files, name, file);
}

/* Its last key is the checksum of all the text before that key's line. */
void manifest_write(struct buffer *out, const struct pixel_table_set *set, json_t *files)
{
    struct pool pool = {0};
    json_t *manifest = json_copy(set->description);
    json_put(manifest, "files", files);
    const char *text = json_finish(&pool, manifest, JSON_INDENT(2));
    buffer_add(out, text, strlen(text) - strlen("\n}"));
    buffer_add_text(out, ",\n");
    buffer_format(out, "  \"xxh3\": \"%s\"\n}\n", checksum_text(checksum_of(out->bytes, out->length)).text);
    pool_free(&pool);
}

struct attacher {
    struct record *record;
    json_t *files;
};

static bool attach(void *context, const char *name, const struct buffer *contents, struct error *error)
{
    struct attacher *attacher = context;
    (void)error;
    record_attach(attacher->record, name, contents->bytes, contents->length);
    manifest_list_file(attacher->files, name, (int64_t)contents->length,
                       checksum_of(contents->bytes, contents->length));
    return true;
}

void pixel_table_set_attach(const struct pixel_table_set *set, struct record *record)
{
    struct attacher attacher = {record, json_new_object()};
    struct buffer manifest = {0};
    struct error unused;
    if (pixel_table_set_each_file(set, 0, attach, &attacher, &unused))
        manifest_write(&manifest, set, attacher.files);
    record_attach(record, manifest_name, manifest.bytes, manifest.length);
    buffer_free(&manifest);
}
