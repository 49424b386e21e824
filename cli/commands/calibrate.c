#include "base/clock.h"
#include "base/interrupt.h"
#include "calibration/dark_choice.h"
#include "cli/commands/commands.h"
#include "measurements/cis/cis.h"
#include "measurements/cmos/cmos.h"
#include "measurements/cmos/colour.h"
#include "reports/terminal.h"
#include "station/calibration.h"
#include "station/inspection.h"

struct options {
    const char *out, *device, *mode, *limits, *serial, *db;
    struct run_labels labels;
    struct calibration_options calibration;
    int verify;
    bool json;
};

struct job {
    const struct options *options;
    struct inspection inspection;
    struct table_set set;
    struct record record;
    scene_set used;
};

static bool require_scene(struct inspection *inspection, int scene, struct error *error)
{
    if (inspection->scenes[scene].path_count > 0)
        return true;
    const char *passed_over = inspection_passed_over(inspection, scene);
    return FAIL(error, "there is no %s scene; capture it%s%s", inspection->recipe->plan.scenes[scene].name,
                passed_over ? ". " : "", passed_over ? passed_over : "");
}

static bool add_table(struct job *job, int dark_scene, int white_scene, enum led colour, struct error *error)
{
    struct inspection *inspection = &job->inspection;
    const int scenes[] = {dark_scene, white_scene};
    struct scene_frames frames[2];
    if (!require_scene(inspection, dark_scene, error) || !require_scene(inspection, white_scene, error))
        return false;
    for (int i = 0; i < 2; i++) {
        inspection_frames(inspection, scenes[i], &frames[i]);
        inspection->analysis->scenes[scenes[i]].conditions = frames[i].headers.conditions;
        job->used |= SCENE(scenes[i]);
    }
    const struct calibration_scenes sources = {colour, &frames[0].files.source, &frames[1].files.source,
                                               job->options->verify};
    bool ok =
        calibration_add_table(&job->set, inspection->analysis, &job->options->calibration, sources, error);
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
    return (struct dark_candidate){inspection->scenes[scene].path_count > 0, frames.headers.conditions};
}

static bool add_area_table(struct job *job, struct error *error)
{
    struct inspection *inspection = &job->inspection;
    struct dark_candidate scenes[AREA_SCENES] = {0};
    struct dark_choice choice;
    for (int scene = SCENE_BIAS; scene < AREA_SCENES; scene++)
        scenes[scene] = candidate_of(inspection, scene);
    if (!dark_choose(&inspection->recipe->plan, scenes, &choice, error))
        return false;
    if (choice.warning)
        terminal_complain(choice.warning);
    return add_table(job, choice.scene, SCENE_FLAT, LED_ALL, error);
}

/* The colour matrix needs only a chart. Lens shading and white balance need the live part. */
static bool add_colour_matrix(struct job *job, struct error *error)
{
    struct inspection *inspection = &job->inspection;
    struct register_map map;
    struct colour_matrix matrix;
    if (inspection->recipe->profile.family != FAMILY_CMOS || inspection->scenes[SCENE_CHART].path_count == 0)
        return true;
    inspection_reduce(inspection, SCENE(SCENE_DARK) | SCENE(SCENE_CHART), &job->record);
    job->used &= ~SCENE(SCENE_DARK);
    return (!job->record.fault || FAIL(error, "%s", job->record.fault)) &&
           cmos_fit_colour_matrix(inspection->analysis, &matrix, error) &&
           register_map_load(&job->set.pool, &inspection->recipe->profile, &map, error) &&
           colour_matrix_to_registers(&matrix, &map, &job->set.pool, &job->set.registers, error);
}

static bool build_tables(struct job *job, struct error *error)
{
    const struct plan *plan = &job->inspection.recipe->plan;
    if (plan->profile->family != FAMILY_CIS)
        return add_area_table(job, error) && add_colour_matrix(job, error);
    for (enum led colour = LED_RED; colour <= LED_ALL; colour++)
        if (cis_has_colour(plan, colour) &&
            !add_table(job, SCENE_CIS_DARK, cis_scene(colour, TAKE_WHITE), colour, error))
            return false;
    return true;
}

static enum exit_status calibrate_folder(struct job *job)
{
    const struct options *options = job->options;
    struct inspection *inspection = &job->inspection;
    struct journal journal = {.path = options->db, .labels = options->labels};
    struct record *record = &job->record;
    struct error error;
    const double started_s = clock_monotonic_s();
    *record = journal_new_record(&journal, inspection->serial, inspection->capture.lot,
                                 inspection->capture.simulated ? "sim" : "capture");
    record->kind = "calibration";
    recipe_describe(inspection->recipe, record);
    if (!build_tables(job, &error))
        return command_refuse("%s: %s", inspection->capture.folder, error.message);
    inspection_list_files(inspection, job->used, record);
    recipe_judge_tables(inspection->recipe, inspection->analysis, job->used, record);
    record->aborted = interrupt_requested();
    record->duration_s = clock_monotonic_s() - started_s;
    calibration_conclude(&job->set, &inspection->capture.signal, options->out, &options->calibration,
                         &journal, record);
    const enum exit_status status = journal_show(record, options->json);
    journal_close(&journal);
    return status;
}

static enum exit_status calibrate(const void *values, struct operands operands)
{
    const struct options *options = values;
    const struct inspection_request request = {operands.words[0], options->device, options->mode,
                                               options->limits,   options->serial, TABLE_USERS_ONLY};
    struct job job = {.options = options};
    struct error error;
    unsigned formats = 0;
    interrupt_catch();
    const enum exit_status status = table_formats_parse(options->calibration.formats, &formats, &error) &&
                                            inspection_open(&job.inspection, &request, &error)
                                        ? calibrate_folder(&job)
                                        : command_fail(&error);
    record_free(&job.record);
    table_set_free(&job.set);
    inspection_close(&job.inspection);
    return status;
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("out", struct options, out), "DIR", "the folder for the tables", true},
    CALIBRATION_OPTIONS(struct options, calibration),
    {WHOLE_OPTION("verify", struct options, verify, 0, 1000000), "N",
     "hold out the last N white frames or lines (default: a few)"},
    {TEXT_OPTION("device", struct options, device), "D", "a shipped part, or the path of a profile"},
    MODE_OPTION(struct options),
    {TEXT_OPTION("limits", struct options, limits), "CSV", "a limit table, whose table_... rows are judged"},
    {TEXT_OPTION("serial", struct options, serial), "S", "the unit's serial (default: the folder's name)"},
    LABEL_OPTIONS(struct options, labels),
    DB_OPTION(struct options),
    JSON_OPTION(struct options),
    {{0}},
};

const struct command calibrate_command = {
    .name = "calibrate",
    .summary = "make a unit's dark and white tables",
    .operands = "FOLDER",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Builds dark and gain tables from the scenes flat and dark, or unlit if dark is taken otherwise than "
        "flat (for a contact image sensor, dark and "
        "white_C), verifies them on frames that were held out, and keeps them in the log. This judges the "
        "tables, not the unit, and does not count towards yield.",
    .example = "pixgauge calibrate incoming/A0001 --out tables/A0001",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = calibrate,
};
