/* Frames in memory, and recipes that are loaded once. */
#include "tests/support/check.h"

#include "base/json.h"
#include "calibration/correction.h"
#include "station/handover.h"
#include "station/inspection_tables.h"
#include "station/sequences/tester.h"
#include "tests/support/scratch.h"

static const char part[] = "FC2R108-6410";

/* A simulated unit's kept folder, and the same frames and readings in memory. */
struct unit {
    struct attendant attendant;
    struct record live;
    struct inspection folder;
    struct journal journal;
    struct frame frames[MAX_SCENES];
    struct handed_scene scenes[MAX_SCENES];
    struct handed_reading readings[MAX_TESTS];
    struct handover handover;
};

static void expect_no_message(struct attendant *self, const char *message)
{
    (void)self;
    fail_msg("told: %s", message);
}

static bool never_aborts(struct attendant *self)
{
    (void)self;
    return false;
}

static void ignore_step(struct attendant *self, const char *step, int number, int count)
{
    (void)self;
    (void)step;
    (void)number;
    (void)count;
}

static void read_scene(struct unit *unit, int scene)
{
    struct scene_frames files;
    struct frame_stream *stream = NULL;
    struct error error;
    struct frame *frame = &unit->frames[unit->handover.scene_count];
    inspection_frames(&unit->folder, scene, &files);
    assert_true(files.source->next(files.source, &stream, &error));
    assert_true(frame_from_stream(stream, frame, &error));
    stream->close(stream);
    image_files_close(&files.files);
    unit->scenes[unit->handover.scene_count++] =
        (struct handed_scene){.name = unit->folder.recipe->plan.scenes[scene].name,
                              .frames = frame,
                              .frame_count = 1,
                              .conditions = files.headers.conditions};
}

static struct unit *unit_create(struct scratch *scratch)
{
    struct unit *unit = pool_zeroed(&scratch->pool, 1, sizeof *unit);
    struct error error;
    unit->attendant =
        (struct attendant){.tell = expect_no_message, .wants_abort = never_aborts, .show_step = ignore_step};
    unit->journal = (struct journal){.path = scratch_path(scratch, "log.db"), .attendant = &unit->attendant};
    const struct tester_options options = {.device = part,
                                           .mode = "mono",
                                           .db = unit->journal.path,
                                           .keep = scratch->folder,
                                           .defect_rate = NAN};
    struct tester *tester = tester_open(&options, &unit->attendant, &error);
    assert_non_null(tester);
    unit->live = tester_test(tester, "A1", NULL);
    tester_close(tester);

    const struct inspection_request request = {.folder = unit->live.frames_folder,
                                               .attendant = &unit->attendant};
    assert_true(inspection_open(&unit->folder, &request, &error));
    const struct plan *plan = &unit->folder.recipe->plan;
    unit->handover = (struct handover){.recipe = unit->folder.recipe,
                                       .attendant = &unit->attendant,
                                       .serial = "A2",
                                       .is_simulated = true,
                                       .signal = unit->folder.capture.signal,
                                       .scenes = unit->scenes,
                                       .readings = unit->readings};
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (inspection_has_scene(&unit->folder, scene))
            read_scene(unit, scene);
    for (int test = 0; test < plan->test_count; test++)
        if (unit->folder.analysis->readings[test].has_value)
            unit->readings[unit->handover.reading_count++] =
                (struct handed_reading){plan->tests[test].name, unit->folder.analysis->readings[test].value};
    return unit;
}

static void unit_free(struct unit *unit)
{
    for (int scene = 0; scene < MAX_SCENES; scene++)
        frame_free(&unit->frames[scene]);
    journal_close(&unit->journal);
    inspection_close(&unit->folder);
    record_free(&unit->live);
}

static struct record judge(struct unit *unit)
{
    struct inspection inspection;
    struct error error;
    if (!inspection_open_handover(&inspection, &unit->handover, &error))
        fail_msg("%s", error.message);
    const struct record record = inspection_judge(&inspection, &unit->journal);
    inspection_close(&inspection);
    return record;
}

static void assert_refused(const struct handover *handover, const char *words)
{
    struct inspection inspection;
    struct error error;
    assert_false(inspection_open_handover(&inspection, handover, &error));
    assert_mentions(&error, words);
    inspection_close(&inspection);
}

static void frames_in_memory_give_what_the_live_run_gave(void **state)
{
    struct unit *unit = unit_create(*state);
    struct record record = judge(unit);
    assert_int_equal(record.verdict, VERDICT_PASS);
    assert_int_equal(record.run, unit->live.run + 1);
    assert_null(record.frames_folder);
    for (const struct result *live = unit->live.results; live < unit->live.results + unit->live.result_count;
         live++) {
        const struct result *handed = record_find_result(&record, live->test);
        assert_non_null(handed);
        assert_memory_equal(&handed->value, &live->value, sizeof(double));
    }
    record_free(&record);
    unit_free(unit);
}

static void a_scene_that_is_left_out_or_miscut_is_an_error(void **state)
{
    struct unit *unit = unit_create(*state);
    unit->handover.scene_count--;
    struct record without = judge(unit);
    unit->handover.scene_count++;
    unit->frames[0].format.width--;
    struct record miscut = judge(unit);
    assert_int_equal(without.verdict, VERDICT_ERROR);
    assert_int_equal(miscut.verdict, VERDICT_ERROR);
    record_free(&without);
    record_free(&miscut);
    unit_free(unit);
}

static void a_slip_in_a_handover_is_refused(void **state)
{
    struct unit *unit = unit_create(*state);
    const struct handed_scene dark = unit->scenes[0];
    const struct handed_reading reading = unit->readings[1];
    unit->scenes[0].name = "drak";
    assert_refused(&unit->handover, "did you mean \"dark\"");
    unit->scenes[0] = unit->scenes[1];
    assert_refused(&unit->handover, "white_red is handed over twice");
    unit->scenes[0] = dark;
    unit->scenes[0].frame_count = 0;
    assert_refused(&unit->handover, "dark: it has no frames");
    unit->scenes[0] = dark;
    unit->scenes[0].conditions.exposure_s = 0;
    assert_refused(&unit->handover, "exposure_s is 0");
    unit->scenes[0] = dark;

    unit->readings[1] = (struct handed_reading){"Vdmin", 0};
    assert_refused(&unit->handover, "unknown reading \"Vdmin\"");
    unit->readings[1] = unit->readings[0];
    assert_refused(&unit->handover, "twice");
    unit->readings[1] = (struct handed_reading){reading.name, INFINITY};
    assert_refused(&unit->handover, "infinite");
    unit->readings[1] = reading;

    unit->handover.signal.mv_per_count = NAN;
    assert_refused(&unit->handover, "levels in DN, but the recipe is in mV");
    unit->handover.serial = "";
    assert_refused(&unit->handover, "no serial");
    unit_free(unit);
}

static void a_folder_of_another_part_or_mode_than_the_recipe_is_refused(void **state)
{
    static const struct {
        const char *device, *mode, *words;
    } cases[] = {
        {"ICX205AK", NULL, "the part FC2R108-6410, but the recipe is for ICX205AK"},
        {part, "white", "the mode mono, but the recipe is for white"},
    };
    struct unit *unit = unit_create(*state);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct inspection inspection;
        struct error error;
        struct recipe *recipe = recipe_load(
            &(struct recipe_request){.device = cases[i].device, .mode = cases[i].mode, .signal_unit = "mV"},
            &error);
        assert_non_null(recipe);
        const struct inspection_request request = {
            .folder = unit->live.frames_folder, .attendant = &unit->attendant, .recipe = recipe};
        assert_false(inspection_open(&inspection, &request, &error));
        assert_mentions(&error, cases[i].words);
        inspection_close(&inspection);
        recipe_free(recipe);
    }
    unit_free(unit);
}

static void tables_made_in_memory_correct_white_to_the_target(void **state)
{
    struct unit *unit = unit_create(*state);
    const struct pixel_table_order order = {.options.target = 1000, .verify_count = -1};
    struct inspection inspection;
    struct record record;
    struct pixel_table_set set;
    struct frame corrected = {0};
    struct error error;
    int64_t clamped = 0;
    assert_true(inspection_open_handover(&inspection, &unit->handover, &error));
    assert_true(inspection_make_pixel_tables(&inspection, &order, &unit->journal, &record, &error));
    assert_int_equal(record.verdict, VERDICT_PASS);
    assert_true(pixel_table_set_from_record(&set, &record, &error));

    /* White is corrected to the target, and dark to nothing. */
    const struct span pixels = line_effective_pixels(&set.profile.line);
    for (int scene = 0; scene < 2; scene++) {
        assert_true(correction_of_frame(&set, &(struct correction_request){.type = SAMPLE_F32},
                                        unit->scenes[scene].frames, &corrected, &clamped, &error));
        double sum = 0;
        for (int y = 0; y < corrected.format.height; y++)
            for (int x = pixels.first; x < pixels.end; x++)
                sum += frame_sample(&corrected, x, y);
        assert_near(sum / (pixels.end - pixels.first) / corrected.format.height, scene * order.options.target,
                    2);
    }
    assert_false(correction_of_frame(&set, &(struct correction_request){.serial = "A3"}, unit->frames,
                                     &corrected, &clamped, &error));
    assert_mentions(&error, "for the unit A2, not A3");
    frame_free(&corrected);
    pixel_table_set_free(&set);
    record_free(&record);
    inspection_close(&inspection);
    unit_free(unit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST_IN_SCRATCH(frames_in_memory_give_what_the_live_run_gave),
        TEST_IN_SCRATCH(a_scene_that_is_left_out_or_miscut_is_an_error),
        TEST_IN_SCRATCH(a_slip_in_a_handover_is_refused),
        TEST_IN_SCRATCH(a_folder_of_another_part_or_mode_than_the_recipe_is_refused),
        TEST_IN_SCRATCH(tables_made_in_memory_correct_white_to_the_target),
    };
    json_start();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
