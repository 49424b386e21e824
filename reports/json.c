#include "reports/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "base/utf8.h"

static void *allocate(size_t bytes)
{
    return memory_resize(NULL, bytes, 1);
}

void json_start(void)
{
    json_set_alloc_funcs(allocate, free);
}

static json_t *made(json_t *value)
{
    if (!value)
        memory_exhausted();
    return value;
}

json_t *json_new_object(void)
{
    return made(json_object());
}

json_t *json_new_list(void)
{
    return made(json_array());
}

json_t *json_of_text(const char *text)
{
    if (!text)
        return json_null();
    struct pool pool = {0};
    json_t *value = json_string_nocheck(utf8_is_valid(text) ? text : utf8_repair(&pool, text));
    pool_free(&pool);
    return made(value);
}

json_t *json_of_number(double value)
{
    return isfinite(value) ? made(json_real(value)) : json_null();
}

void json_put(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new_nocheck(object, key, made(value)) != 0)
        memory_exhausted();
}

void json_push(json_t *list, json_t *value)
{
    if (json_array_append_new(list, made(value)) != 0)
        memory_exhausted();
}

void json_put_text(json_t *object, const char *key, const char *text)
{
    json_put(object, key, json_of_text(text));
}

void json_put_number(json_t *object, const char *key, double value)
{
    json_put(object, key, json_of_number(value));
}

void json_put_whole(json_t *object, const char *key, int64_t value)
{
    json_put(object, key, json_integer(value));
}

/* The library prints every number to 17 digits, which turns a limit of 0.1 into 0.10000000000000001. */
static char *with_shortest_numbers(struct pool *pool, const char *dumped)
{
    struct buffer text = {0};
    while (*dumped) {
        size_t length = strspn(dumped, "-+.0123456789e");
        const bool is_long_real = length > 15 && memchr(dumped, '.', length);
        if (*dumped == '"')
            for (length = 1; dumped[length++] != '"';)
                length += dumped[length - 1] == '\\';
        length += length == 0;
        if (is_long_real)
            buffer_add_text(&text, number_exact(strtod(dumped, NULL)).text);
        else
            buffer_add(&text, dumped, length);
        dumped += length;
    }
    return buffer_finish(&text, pool);
}

char *json_finish(struct pool *pool, json_t *object, size_t flags)
{
    char *dumped = json_dumps(object, flags);
    if (!dumped)
        memory_exhausted();
    char *text = with_shortest_numbers(pool, dumped);
    free(dumped);
    json_decref(object);
    return text;
}

void json_print_line(FILE *stream, json_t *object)
{
    struct pool pool = {0};
    fprintf(stream, "%s\n", json_finish(&pool, object, 0));
    pool_free(&pool);
}

void json_put_bounds(json_t *object, const struct bounds *bounds)
{
    json_put_number(object, "min", bound_value(bounds->min));
    json_put_number(object, "max", bound_value(bounds->max));
    json_put(object, "min_strict", json_boolean(bounds->min.strict));
    json_put(object, "max_strict", json_boolean(bounds->max.strict));
}

static json_t *json_of_result(const struct result *result)
{
    json_t *object = json_new_object();
    json_put_text(object, "test", result->test);
    json_put_number(object, "value", result->value);
    json_put_text(object, "unit", result->unit);
    json_put_bounds(object, &result->limits);
    json_put_text(object, "status", status_names[result->status]);
    json_put_text(object, "note", result->note);
    json_put_whole(object, "number", result->number);
    json_put(object, "required", json_boolean(result->required));
    return object;
}

static json_t *json_of_defects(const struct record *record)
{
    static const char *const keys[] = {"x", "y", "width", "height"};
    json_t *defects = json_new_list();
    for (size_t i = 0; i < record->detail_count; i++) {
        int box[4];
        if (!detail_defect_box(&record->details[i], box))
            continue;
        json_t *defect = json_new_object();
        json_put_text(defect, "kind", record->details[i].subject);
        for (size_t key = 0; key < COUNT_OF(keys); key++)
            json_put_whole(defect, keys[key], box[key]);
        json_put_number(defect, "size", record->details[i].number);
        json_push(defects, defect);
    }
    return defects;
}

json_t *json_of_record(const struct record *record)
{
    json_t *object = json_new_object();
    json_put(object, "run", record->run ? json_integer(record->run) : json_null());
    json_put_text(object, "serial", record->serial);
    json_put_text(object, "lot", record->lot);
    json_put_text(object, "device", record->device);
    json_put_text(object, "verdict", verdict_names[record->verdict]);
    json_put_whole(object, "bin", record->bin);
    json_put_text(object, "fault", record->fault);
    json_put_text(object, "mode", record->mode);
    json_put_text(object, "source", record->source);
    json_put_text(object, "station", record->station);
    json_put_text(object, "operator", record->operator_name);
    json_put_text(object, "note", record->note);
    json_put_text(object, "started_utc", record->started_utc);
    json_put_number(object, "duration_s", record->duration_s);
    json_put_text(object, "uuid", record->uuid);
    json_put_text(object, "frames_folder", record->frames_folder);
    json_put_text(object, "tables_folder", record->tables_folder);
    json_put_text(object, "kind", record->kind);
    json_put_text(object, "override", record->override);
    json_put_text(object, "limits_origin", record->limits_origin);
    json_put_text(object, "original_uuid", record->original_uuid);
    json_t *results = json_new_list();
    for (size_t i = 0; i < record->result_count; i++)
        json_push(results, json_of_result(&record->results[i]));
    json_put(object, "results", results);
    json_put(object, "defects", json_of_defects(record));
    return object;
}
