/* What is behind struct pixgauge_unit. */
#pragma once

#include "library/call.h"
#include "station/handover.h"

struct unit_keys {
    const char *folder, *serial, *lot, *operator_name, *note;
    bool simulated;
};

struct pixgauge_unit {
    struct pool pool;
    struct unit_keys keys;
    struct unit_scene {
        const char *name;
        struct frame *frames;
        size_t frame_count;
        struct scene_conditions conditions;
    } * scenes;
    size_t scene_count;
    struct handed_reading *readings;
    size_t reading_count;
    struct first_failure failure;
};

/* The scenes as the engine takes them. The list belongs to the pool, and points into the unit. */
const struct handed_scene *unit_handed_scenes(const struct pixgauge_unit *unit, struct pool *pool);
