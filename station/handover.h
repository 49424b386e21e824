/* One unit's frames, handed over in memory with all that a capture.ini would say of them. */
#pragma once

#include "station/inspection.h"

struct handed_scene {
    const char *name;
    const struct frame *frames;
    size_t frame_count;
    struct scene_conditions conditions;
};

struct handed_reading {
    const char *name;
    double value; /* NAN if it could not be taken */
};

/* All that it points to must outlast the inspection. */
struct handover {
    const struct recipe *recipe;
    struct attendant *attendant;
    const char *serial, *lot; /* the lot may be NULL */
    bool is_simulated;
    struct signal signal;
    const struct handed_scene *scenes;
    size_t scene_count;
    const struct handed_reading *readings;
    size_t reading_count;
};

/* As inspection_open(). Call inspection_close() whatever the outcome. */
MUST_CHECK bool inspection_open_handover(struct inspection *inspection, const struct handover *handover,
                                         struct error *error);
