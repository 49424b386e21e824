/* One capture folder on its way to a record. */
#pragma once

#include "fixtures/capture_scenes.h"
#include "station/recipe.h"

/* What the command line says, which wins over capture.ini. Any may be NULL. */
struct inspection_request {
    const char *folder;
    const char *device, *mode, *limits, *serial;
    enum table_need table_need;
};

struct inspection {
    struct capture capture;
    struct recipe *recipe;
    struct analysis *analysis;
    const char *serial;
    const char *scene_names[MAX_SCENES + 1];
    struct capture_scene scenes[MAX_SCENES];
};

/* Reads and checks everything but the frames. Call inspection_close() whatever the outcome. */
MUST_CHECK bool inspection_open(struct inspection *inspection, const struct inspection_request *request,
                                struct error *error);
void inspection_close(struct inspection *inspection);

/* `raw` must outlast the result. */
struct image_files inspection_frames(struct inspection *inspection, int scene, struct raw_format *raw);

/* Reduces those of the scenes that the folder has, spread over threads. Their files go into the record, and
 * one that cannot be used is its fault. */
void inspection_reduce(struct inspection *inspection, scene_set scenes, struct record *record);

/* Only the listing, for scenes that were read some other way. */
void inspection_list_files(struct inspection *inspection, scene_set scenes, struct record *record);
