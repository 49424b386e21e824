/* One capture folder on its way to a record. */
#pragma once

#include "fixtures/capture_scenes.h"
#include "fixtures/headers.h"
#include "fixtures/passed_over.h"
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
    struct unused_files unused;
};

/* Reads and checks everything but the frames. Call inspection_close() whatever the outcome. */
MUST_CHECK bool inspection_open(struct inspection *inspection, const struct inspection_request *request,
                                struct error *error);
void inspection_close(struct inspection *inspection);

/* A scene's files, open for reading. It must stay where it is. */
struct scene_frames {
    struct image_files files;
    struct header_check headers; /* its conditions are the scene's; its doubt is whole once all are read */
};

/* Call image_files_close() afterwards. */
void inspection_frames(const struct inspection *inspection, int scene, struct scene_frames *frames);

/* What may have been meant for a scene that has no frames. NULL if there is nothing. */
const char *inspection_passed_over(struct inspection *inspection, int scene);

/* Reduces those of the scenes that the folder has, spread over threads. Their files go into the record, and
 * one that cannot be used is its fault. */
void inspection_reduce(struct inspection *inspection, scene_set scenes, struct record *record);

/* Only the listing, for scenes that were read some other way. */
void inspection_list_files(struct inspection *inspection, scene_set scenes, struct record *record);
