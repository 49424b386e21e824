#include "library/unit.h"

#include <math.h>
#include <stdlib.h>

#include "base/names.h"

static const struct setting unit_keys[] = {
    TEXT_SETTING(struct unit_keys, folder),
    TEXT_SETTING(struct unit_keys, serial),
    TEXT_SETTING(struct unit_keys, lot),
    {.key = "operator", .type = SETTING_TEXT, .offset = offsetof(struct unit_keys, operator_name)},
    TEXT_SETTING(struct unit_keys, note),
    FLAG_SETTING(struct unit_keys, simulated),
    {0},
};

static bool make_unit(void *arguments, struct error *error)
{
    struct pixgauge_unit **unit = arguments;
    if (!call_require(unit, "unit", error))
        return false;
    *unit = memory_zeroed(1, sizeof **unit);
    return true;
}

enum pixgauge_status pixgauge_unit_new(struct pixgauge_unit **unit, char *message)
{
    if (unit)
        *unit = NULL;
    return call_engine(make_unit, unit, message);
}

/* Each call uses the members that it has arguments for. */
struct addition {
    struct pixgauge_unit *unit;
    const char *scene, *key, *text;
    double number;
    struct host_frame frame;
};

static enum pixgauge_status add(bool (*work)(void *arguments, struct error *error), struct addition addition,
                                char *message)
{
    if (!addition.unit)
        return call_answer(PIXGAUGE_BAD_CALL, "unit is NULL; pass one", message);
    char text[PIXGAUGE_MESSAGE_BYTES];
    const enum pixgauge_status status = call_engine(work, &addition, text);
    first_failure_note(&addition.unit->failure, status, text);
    return call_answer(status, text, message);
}

static bool set_key(void *arguments, struct error *error)
{
    const struct addition *addition = arguments;
    struct pixgauge_unit *unit = addition->unit;
    return call_set_key(&unit->pool, (struct setting_group){unit_keys, &unit->keys}, addition->key,
                        addition->text, error);
}

enum pixgauge_status pixgauge_unit_set(struct pixgauge_unit *unit, const char *key, const char *value,
                                       char *message)
{
    return add(set_key, (struct addition){.unit = unit, .key = key, .text = value}, message);
}

/* Its name is checked when there is a recipe to check it against. */
static struct unit_scene *scene_named(struct pixgauge_unit *unit, const char *name)
{
    for (size_t i = 0; i < unit->scene_count; i++)
        if (name_equals(unit->scenes[i].name, name))
            return &unit->scenes[i];
    const struct unit_scene fresh = {.name = pool_text(&unit->pool, name),
                                     .conditions = scene_conditions_unstated()};
    struct unit_scene *scene = POOL_APPEND(&unit->pool, unit->scenes, unit->scene_count);
    *scene = fresh;
    return scene;
}

static bool add_frame(void *arguments, struct error *error)
{
    const struct addition *addition = arguments;
    struct pixgauge_unit *unit = addition->unit;
    struct frame copy;
    if (!call_require(addition->scene, "scene", error))
        return false;
    if (!call_copy_frame(&unit->pool, &addition->frame, &copy, error))
        return FAIL_WITHIN(error, "the scene %s", addition->scene);
    struct unit_scene *scene = scene_named(unit, addition->scene);
    *POOL_APPEND(&unit->pool, scene->frames, scene->frame_count) = copy;
    return true;
}

enum pixgauge_status pixgauge_unit_add_frame(struct pixgauge_unit *unit, const char *scene,
                                             const void *samples, enum pixgauge_sample type, size_t width,
                                             size_t height, size_t stride_bytes, char *message)
{
    const struct host_frame frame = {samples, type, width, height, stride_bytes};
    return add(add_frame, (struct addition){.unit = unit, .scene = scene, .frame = frame}, message);
}

static bool set_condition(void *arguments, struct error *error)
{
    static const char *const keys[] = {"exposure_s", "temperature_c", "overlight", NULL};
    const struct addition *addition = arguments;
    int key = 0;
    if (!call_require(addition->scene, "scene", error) || !call_require(addition->key, "key", error))
        return false;
    if (!name_choose(addition->key, keys, "condition", &key, error))
        return call_blame_caller(error);
    /* To the engine NAN means unstated, and the usual value would then be assumed. */
    if (!isfinite(addition->number))
        return FAIL_AS(error, ERROR_REQUEST, "%s of the scene %s is %g; give a number", keys[key],
                       addition->scene, addition->number);
    struct scene_conditions *conditions = &scene_named(addition->unit, addition->scene)->conditions;
    double *const members[] = {&conditions->exposure_s, &conditions->temperature_c, &conditions->overlight};
    *members[key] = addition->number;
    return true;
}

enum pixgauge_status pixgauge_unit_set_condition(struct pixgauge_unit *unit, const char *scene,
                                                 const char *key, double value, char *message)
{
    return add(set_condition, (struct addition){.unit = unit, .scene = scene, .key = key, .number = value},
               message);
}

static bool set_reading(void *arguments, struct error *error)
{
    const struct addition *addition = arguments;
    struct pixgauge_unit *unit = addition->unit;
    if (!call_require(addition->key, "test", error))
        return false;
    const struct handed_reading reading = {pool_text(&unit->pool, addition->key), addition->number};
    *POOL_APPEND(&unit->pool, unit->readings, unit->reading_count) = reading;
    return true;
}

enum pixgauge_status pixgauge_unit_set_reading(struct pixgauge_unit *unit, const char *test, double value,
                                               char *message)
{
    return add(set_reading, (struct addition){.unit = unit, .key = test, .number = value}, message);
}

const struct handed_scene *unit_handed_scenes(const struct pixgauge_unit *unit, struct pool *pool)
{
    struct handed_scene *handed = pool_zeroed(pool, unit->scene_count, sizeof *handed);
    for (size_t i = 0; i < unit->scene_count; i++) {
        const struct unit_scene *scene = &unit->scenes[i];
        handed[i] = (struct handed_scene){scene->name, scene->frames, scene->frame_count, scene->conditions};
    }
    return handed;
}

void pixgauge_unit_free(struct pixgauge_unit *unit)
{
    if (unit)
        pool_free(&unit->pool);
    free(unit);
}
