#include "station/inspection_tables.h"

#include "base/clock.h"
#include "calibration/dark_choice.h"
#include "station/table_review.h"

struct job {
    const struct pixel_table_order *order;
    struct inspection *inspection;
    struct pixel_table_set set;
    struct record *record;
    scene_set used;
};

static bool require_scene(struct inspection *inspection, int scene, struct error *error)
{
    if (inspection_has_scene(inspection, scene))
        return true;
    const char *passed_over = inspection_passed_over(inspection, scene);
    return FAIL(error, "there is no %s scene; capture it%s%s", inspection->recipe->plan.scenes[scene].name,
                passed_over ? ". " : "", passed_over ? passed_over : "");
}

static bool add_table(struct job *job, int dark_scene, int white_scene, enum led colour, struct error *error)
{
    struct inspection *inspection = job->inspection;
    const int scenes[] = {dark_scene, white_scene};
    struct scene_frames frames[2];
    if (!require_scene(inspection, dark_scene, error) || !require_scene(inspection, white_scene, error))
        return false;
    for (int i = 0; i < 2; i++) {
        inspection_frames(inspection, scenes[i], &frames[i]);
        inspection->analysis->scenes[scenes[i]].conditions = frames[i].headers.conditions;
        job->used |= SCENE(scenes[i]);
    }
    const struct pixel_calibration_scenes sources = {colour, frames[0].source, frames[1].source,
                                                     job->order->verify_count};
    bool ok =
        pixel_calibration_add_table(&job->set, inspection->analysis, &job->order->options, sources, error);
    for (int i = 0; i < 2; i++) {
        if (frames[i].headers.doubt.message[0])
            ok = FAIL(error, "%s", frames[i].headers.doubt.message);
        job->set.has_turned_frames |= frames[i].files.turned_a_frame;
        image_files_close(&frames[i].files);
    }
    return ok;
}

static struct dark_candidate candidate_of(const struct inspection *inspection, int scene)
{
    struct scene_frames frames;
    inspection_frames(inspection, scene, &frames);
    image_files_close(&frames.files);
    return (struct dark_candidate){inspection_has_scene(inspection, scene), frames.headers.conditions};
}

static bool add_area_table(struct job *job, const struct pixel_table_spec *table, struct error *error)
{
    struct inspection *inspection = job->inspection;
    struct dark_candidate scenes[AREA_SCENES] = {0};
    struct dark_choice choice;
    for (int scene = SCENE_BIAS; scene < AREA_SCENES; scene++)
        scenes[scene] = candidate_of(inspection, scene);
    if (!dark_choose(&inspection->recipe->plan, scenes, &choice, error))
        return false;
    if (choice.warning)
        attendant_tell(inspection->attendant, choice.warning);
    return add_table(job, choice.scene, table->white, table->colour, error);
}

static bool add_registers(struct job *job, struct error *error)
{
    struct inspection *inspection = job->inspection;
    const struct family_methods *methods = inspection->recipe->plan.methods;
    struct register_map map;
    if (!methods->fit_registers || !inspection_has_scene(inspection, methods->register_scene))
        return true;
    inspection_reduce(inspection, SCENE(methods->register_black) | SCENE(methods->register_scene),
                      job->record);
    job->used &= ~SCENE(methods->register_black);
    return (!job->record->fault || FAIL(error, "%s", job->record->fault)) &&
           register_map_load(&job->set.pool, &inspection->recipe->profile, &map, error) &&
           methods->fit_registers(inspection->analysis, &map, &job->set.pool, &job->set.registers, error);
}

static bool build_tables(struct job *job, struct error *error)
{
    const struct plan *plan = &job->inspection->recipe->plan;
    for (int i = 0; i < plan->pixel_table_count; i++) {
        const struct pixel_table_spec *table = &plan->pixel_tables[i];
        if (!(table->dark == NO_SCENE ? add_area_table(job, table, error)
                                      : add_table(job, table->dark, table->white, table->colour, error)))
            return false;
    }
    return add_registers(job, error);
}

static void conclude(struct job *job, struct journal *journal, double started_s)
{
    struct inspection *inspection = job->inspection;
    struct record *record = job->record;
    inspection_list_files(inspection, job->used, record);
    recipe_judge_pixel_tables(inspection->recipe, inspection->analysis, job->used, record);
    record->aborted |= attendant_wants_abort(inspection->attendant);
    record->duration_s = clock_monotonic_s() - started_s;
    pixel_calibration_conclude(&job->set, &inspection->capture.signal, job->order->folder,
                               &job->order->options, journal, record);
}

bool inspection_make_pixel_tables(struct inspection *inspection, const struct pixel_table_order *order,
                                  struct journal *journal, struct record *record, struct error *error)
{
    const double started_s = clock_monotonic_s();
    struct job job = {.order = order, .inspection = inspection, .record = record};
    unsigned formats = 0;
    *record = inspection_new_record(inspection, journal);
    record->kind = "calibration";
    if (!pixel_table_formats_parse(order->options.formats, &formats, error))
        return false;
    const bool ok = build_tables(&job, error) && table_review(inspection, job.used, job.set.tables, error);
    if (ok)
        conclude(&job, journal, started_s);
    else if (inspection->capture.folder)
        error_prefix(error, "%s", inspection->capture.folder);
    pixel_table_set_free(&job.set);
    return ok;
}
