/* One unit's scenes and readings, and the values that they give. Captured folders and live runs both come
 * through here. */
#pragma once

#include "measurements/area/lines.h"
#include "measurements/area/reduce.h"
#include "measurements/area/stains.h"
#include "measurements/cis/line.h"
#include "measurements/cmos/scene.h"
#include "measurements/plan.h"

struct scene {
    bool supplied;
    struct scene_conditions conditions;
    struct audit audit;
    struct error problem; /* why it gives no values; empty if it does */

    struct grid grid;               /* area sensors */
    struct black_frame black_frame; /* their black scenes */
    int black_scene;                /* the one that was subtracted, or NO_SCENE */
    double *line_excess[2]; /* where it is searched for defects: by enum line_direction, as lines_find() */
    struct stain_list stains;
    struct camera_scene camera; /* CMOS sensors */
    struct line_scene line;     /* line sensors */
};

struct analysis {
    struct pool pool;
    const struct plan *plan;
    const struct profile *profile;
    struct signal signal;
    struct scene scenes[MAX_SCENES];
    struct measurement readings[MAX_TESTS];
};

/* The plan must outlast it. */
struct analysis *analysis_create(const struct plan *plan, const struct signal *signal);
void analysis_free(struct analysis *analysis);

/* Reduces a scene, replacing any earlier take. Different scenes may be added from different threads at
 * once, but the black scenes must be finished first. False if the frames cannot be read or do not fit the
 * part. Frames that merely break a condition are taken, and their tests come out missing. */
MUST_CHECK bool analysis_add_scene(struct analysis *analysis, int scene, struct frame_source *frames,
                                   struct scene_conditions conditions, struct error *error);

/* Makes the results that rest on a scene missing, for a reason that only its files show. Call it once the
 * scene is added. */
void analysis_doubt_scene(struct analysis *analysis, int scene, const char *why);

/* Forgets a trial. */
void analysis_drop_scene(struct analysis *analysis, int scene);

/* NAN records a reading that could not be taken. The note may be NULL. */
void analysis_set_reading(struct analysis *analysis, int test, double value, const char *note);

/* Checks the test's conditions and works out its value. The note lasts as long as the analysis. */
struct measurement analysis_measure(struct analysis *analysis, int test, struct temperature_rule temperature);

/* For the families' formulas. */

/* The scene itself, or its stand-in. */
int analysis_resolve(const struct analysis *analysis, int scene);
const struct grid *analysis_grid(const struct analysis *analysis, int scene);

/* NAN unless `whole` is positive. */
double ratio(double part, double whole);
double percent(double part, double whole);
