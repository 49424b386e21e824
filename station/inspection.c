#include "station/inspection.h"

#include <string.h>

#include "base/file.h"
#include "base/interrupt.h"
#include "base/names.h"
#include "base/number.h"
#include "base/parallel.h"
#include "base/utf8.h"
#include "reports/terminal.h"

static bool read_reading(struct inspection *inspection, const struct ini_entry *entry, struct error *error)
{
    const struct plan *plan = &inspection->recipe->plan;
    const int test = plan_find_test(plan, entry->key);
    if (test < 0 || plan->tests[test].value) {
        struct suggestion suggestion = {.typed = entry->key};
        for (int known = 0; known < plan->test_count; known++)
            if (!plan->tests[known].value)
                suggestion_offer(&suggestion, plan->tests[known].name);
        suggestion_explain(&suggestion, "reading", error);
        return false;
    }
    const char *text = ini_word(&inspection->capture.ini, entry);
    double value = 0;
    if (!*text)
        return true;
    if (!number_parse_fraction(text, &value, error))
        return FAIL_WITHIN(error, "%s", entry->key);
    analysis_set_reading(inspection->analysis, test, value, NULL);
    return true;
}

static bool read_readings(struct inspection *inspection, struct error *error)
{
    const struct ini *ini = &inspection->capture.ini;
    for (size_t i = 0; i < ini->entry_count; i++) {
        const struct ini_entry *entry = &ini->entries[i];
        if (entry->key && name_equals(entry->section, "readings") && !read_reading(inspection, entry, error))
            return FAIL_WITHIN(error, "%s:%d", ini->origin, entry->line);
    }
    return true;
}

static bool find_scenes(struct inspection *inspection, struct error *error)
{
    const struct plan *plan = &inspection->recipe->plan;
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (plan->scenes[scene].name && !capture_find_scene(&inspection->capture, plan->scenes[scene].name,
                                                            &inspection->scenes[scene], error))
            return false;
    return true;
}

/* A misspelt [unit] or [signal] is the cause of whatever else then goes wrong, so it is named instead. */
static void blame_misspelt_section(const struct ini *ini, struct error *error)
{
    static const char *const fixed[] = {"unit", "signal", NULL};
    for (size_t i = 0; i < ini->entry_count; i++) {
        struct suggestion suggestion = {.typed = ini->entries[i].section};
        suggestion_offer_all(&suggestion, fixed);
        if (suggestion.nearest && !ini_find(ini, suggestion.nearest, NULL) &&
            !name_equals(suggestion.typed, "unlit")) {
            suggestion_explain(&suggestion, "section", error);
            error_prefix(error, "%s:%d", ini->origin, ini->entries[i].line);
            return;
        }
    }
}

static bool load_recipe(struct inspection *inspection, const struct inspection_request *request,
                        struct error *error)
{
    const struct capture *capture = &inspection->capture;
    const struct recipe_request recipe = {
        .device = request->device ? request->device : capture->device,
        .device_folder = request->device ? NULL : request->folder,
        .mode = request->mode ? request->mode : capture->mode,
        .limits = request->limits ? request->limits : capture->limits,
        .signal_unit = signal_unit(&capture->signal),
        .table_need = request->table_need,
    };
    if (!recipe.device)
        return FAIL(error,
                    "%s does not say which part it is; give --device, or put device under [unit] in its "
                    "capture.ini",
                    request->folder);
    inspection->recipe = recipe_load(&recipe, error);
    if (inspection->recipe)
        return true;
    const struct ini_entry *entry = NULL;
    if (!request->device && strncmp(error->message, "unknown device", strlen("unknown device")) == 0)
        entry = ini_find(&capture->ini, "unit", "device");
    if (!request->mode && strncmp(error->message, "unknown mode", strlen("unknown mode")) == 0)
        entry = ini_find(&capture->ini, "unit", "mode");
    if (entry)
        return FAIL_WITHIN(error, "%s:%d", capture->ini.origin, entry->line);
    return strstr(error->message, request->folder) ? false : FAIL_WITHIN(error, "%s", request->folder);
}

bool inspection_open(struct inspection *inspection, const struct inspection_request *request,
                     struct error *error)
{
    *inspection = (struct inspection){0};
    struct capture *capture = &inspection->capture;
    if (!capture_open(capture, request->folder, error))
        return false;
    if (!load_recipe(inspection, request, error)) {
        blame_misspelt_section(&capture->ini, error);
        return false;
    }
    const struct plan *plan = &inspection->recipe->plan;
    inspection->serial = request->serial ? request->serial : capture->serial;
    inspection->analysis = analysis_create(plan, &capture->signal);
    for (int scene = 0, count = 0; scene < MAX_SCENES; scene++)
        if (plan->scenes[scene].name)
            inspection->scene_names[count++] = plan->scenes[scene].name;
    return capture_check_sections(capture, inspection->scene_names, error) &&
           read_readings(inspection, error) && find_scenes(inspection, error);
}

void inspection_close(struct inspection *inspection)
{
    analysis_free(inspection->analysis);
    recipe_free(inspection->recipe);
    capture_free(&inspection->capture);
}

struct image_files inspection_frames(struct inspection *inspection, int scene, struct raw_format *raw)
{
    const struct capture *capture = &inspection->capture;
    const struct capture_scene *files = &inspection->scenes[scene];
    *raw = capture_raw_format(&inspection->recipe->profile, &capture->signal, capture->raw_type,
                              inspection->recipe->plan.scenes[scene].setup.readout);
    if (inspection->recipe->plan.scenes[scene].setup.format != PIXELS_RAW10)
        *raw = (struct raw_format){
            SAMPLE_U8,
            {{2 * inspection->recipe->profile.raster.width, inspection->recipe->profile.raster.height}},
            1};
    return image_files_of(files->paths, files->path_count, raw, files->digests);
}

struct batch {
    struct inspection *inspection;
    int scenes[MAX_SCENES];
    struct error faults[MAX_SCENES];
};

static void reduce_one(void *context, size_t index)
{
    struct batch *batch = context;
    struct inspection *inspection = batch->inspection;
    const int scene = batch->scenes[index];
    struct raw_format raw;
    struct image_files files = inspection_frames(inspection, scene, &raw);
    struct error *fault = &batch->faults[index];
    if (interrupt_requested() || analysis_add_scene(inspection->analysis, scene, &files.source,
                                                    inspection->scenes[scene].conditions, fault))
        fault->message[0] = '\0';
}

static void reduce_batch(struct inspection *inspection, scene_set scenes, bool black, struct record *record)
{
    struct batch batch;
    size_t count = 0;
    batch.inspection = inspection;
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (scenes & SCENE(scene) && inspection->scenes[scene].path_count > 0 &&
            inspection->recipe->plan.scenes[scene].is_black == black)
            batch.scenes[count++] = scene;
    parallel_for(count, reduce_one, &batch);
    for (size_t i = 0; i < count; i++)
        if (batch.faults[i].message[0])
            record_fault(record, batch.faults[i].message);
}

static void list_files(struct inspection *inspection, int scene, struct record *record)
{
    const struct capture_scene *files = &inspection->scenes[scene];
    const char *name = inspection->recipe->plan.scenes[scene].name;
    const char *folder = inspection->capture.folder;
    for (size_t i = 0; i < files->path_count; i++) {
        const char *path = files->paths[i];
        if (strncmp(path, folder, strlen(folder)) == 0)
            path += strlen(folder) + strspn(path + strlen(folder), "/");
        if (files->digests[i].bytes > 0)
            record_add_detail(record, (struct detail){"frame", name, path,
                                                      checksum_text(files->digests[i].checksum).text,
                                                      (double)files->digests[i].bytes});
    }
    const char *near_miss =
        files->path_count ? NULL : capture_near_miss(&inspection->capture, name, inspection->scene_names);
    if (near_miss)
        terminal_complain(pool_format(&record->pool,
                                      "%s is named for no scene, so it is ignored; did you mean %s?",
                                      path_join(&record->pool, folder, near_miss), name));
}

void inspection_reduce(struct inspection *inspection, scene_set scenes, struct record *record)
{
    reduce_batch(inspection, scenes, true, record);
    reduce_batch(inspection, scenes, false, record);
    record->aborted |= interrupt_requested();
    inspection_list_files(inspection, scenes, record);
}

void inspection_list_files(struct inspection *inspection, scene_set scenes, struct record *record)
{
    record->frames_folder =
        utf8_repair(&record->pool, path_absolute(&record->pool, inspection->capture.folder));
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (scenes & SCENE(scene) && inspection->recipe->plan.scenes[scene].name)
            list_files(inspection, scene, record);
}
