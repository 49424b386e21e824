/* What pixgauge.h promises. */
#include "tests/support/check.h"

#include <fenv.h>
#include <gsl/gsl_errno.h>
#include <jansson.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <tiffio.h>
#include <unistd.h>

#include "tests/library/host.h"

/* The call is given `message`, which must then hold the words. */
#define ASSERT_GIVES(status, words, function, ...) \
    do { \
        char message[PIXGAUGE_MESSAGE_BYTES] = "stale"; \
        const enum pixgauge_status given = function(__VA_ARGS__, message); \
        if (given != (status) || !strstr(message, words) || (given == PIXGAUGE_OK && message[0])) \
            fail_msg("status %d: %s", given, message); \
    } while (0)
#define ASSERT_OK(...) ASSERT_GIVES(PIXGAUGE_OK, "", __VA_ARGS__)
#define ASSERT_BAD_CALL(...) ASSERT_GIVES(PIXGAUGE_BAD_CALL, __VA_ARGS__)

static struct pixgauge_station *open_station(void)
{
    struct pixgauge_station *station = new_station();
    ASSERT_OK(pixgauge_station_open, station);
    return station;
}

/* Rows are padded and unaligned, and the buffer is spoilt as soon as it has been handed over. */
static struct pixgauge_unit *unit_in_memory(void)
{
    enum { STRIDE_BYTES = WIDTH * sizeof(float) + 3 };
    float samples[SAMPLES];
    char padded[LINES * STRIDE_BYTES + 1];
    struct pixgauge_unit *unit = NULL;
    ASSERT_OK(pixgauge_unit_new, &unit);
    ASSERT_OK(pixgauge_unit_set, unit, "serial", "A \"1\" ;x");
    for (const char *const *scene = scenes; *scene; scene++) {
        read_scene(*scene, samples);
        for (size_t y = 0; y < LINES; y++)
            memcpy(padded + 1 + y * STRIDE_BYTES, samples + y * WIDTH, WIDTH * sizeof(float));
        ASSERT_OK(pixgauge_unit_add_frame, unit, *scene, padded + 1, PIXGAUGE_F32, WIDTH, LINES,
                  STRIDE_BYTES);
        memset(padded, 0xFF, sizeof padded);
    }
    return unit;
}

/* Frees the unit. */
static struct pixgauge_run *judged(struct pixgauge_station *station, struct pixgauge_unit *unit,
                                   enum pixgauge_verdict verdict)
{
    struct pixgauge_run *run = NULL;
    ASSERT_OK(pixgauge_judge, station, unit, &run);
    pixgauge_unit_free(unit);
    if (pixgauge_run_verdict(run) != verdict)
        fail_msg("%s", pixgauge_run_json(run));
    return run;
}

/* Frees the unit. */
static void assert_refused(struct pixgauge_station *station, struct pixgauge_unit *unit,
                           enum pixgauge_status status, const char *words)
{
    struct pixgauge_run *run = (struct pixgauge_run *)unit;
    ASSERT_GIVES(status, words, pixgauge_judge, station, unit, &run);
    assert_null(run);
    pixgauge_unit_free(unit);
}

static const struct pixgauge_result *result_of(const struct pixgauge_run *run, const char *test)
{
    size_t index = 0;
    while (strcmp(pixgauge_run_result(run, index)->test, test) != 0)
        index++;
    return pixgauge_run_result(run, index);
}

TEST(a_run_outlives_its_station_and_gives_each_result)
{
    struct pixgauge_station *station = open_station();
    struct pixgauge_unit *unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_set, unit, "lot", "L7");
    ASSERT_OK(pixgauge_unit_set, unit, "operator", "night shift");
    struct pixgauge_run *run = judged(station, unit, PIXGAUGE_PASS);
    pixgauge_station_free(station);
    const struct pixgauge_result *white = result_of(run, "Vpmax_red");
    assert_true(white->value == 160 && white->min == 130 && white->max == 230);
    assert_string_equal(white->unit, "mV");
    assert_string_equal(white->status, "PASS");
    assert_int_equal(pixgauge_run_bin(run), 1);
    assert_string_equal(pixgauge_run_fault(run), "");
    assert_null(pixgauge_run_result(run, 1000));
    assert_non_null(strstr(pixgauge_run_json(run), "\"serial\": \"A \\\"1\\\" ;x\", \"lot\": \"L7\""));
    assert_non_null(strstr(pixgauge_run_json(run), "\"operator\": \"night shift\""));
    pixgauge_run_free(run);
}

TEST(a_bad_reading_fails_and_bad_frames_are_not_judged)
{
    float samples[SAMPLES];
    struct pixgauge_station *station = open_station();
    struct pixgauge_unit *unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_set_reading, unit, "IDD", 95);
    struct pixgauge_run *run = judged(station, unit, PIXGAUGE_FAIL);
    assert_true(pixgauge_run_bin(run) > 1);
    pixgauge_run_free(run);

    read_scene("dark", samples);
    unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_add_frame, unit, "dark", samples, PIXGAUGE_F32, LINES, WIDTH, 0);
    run = judged(station, unit, PIXGAUGE_ERROR);
    assert_non_null(strstr(pixgauge_run_fault(run), "dark"));
    pixgauge_run_free(run);

    samples[500] = NAN;
    unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_add_frame, unit, "dark", samples, PIXGAUGE_F32, WIDTH, LINES, 0);
    pixgauge_run_free(judged(station, unit, PIXGAUGE_ERROR));

    ASSERT_OK(pixgauge_unit_new, &unit);
    ASSERT_OK(pixgauge_unit_set, unit, "serial", "no frames");
    pixgauge_run_free(judged(station, unit, PIXGAUGE_ERROR));
    pixgauge_station_free(station);
}

TEST(null_is_refused_everywhere)
{
    struct pixgauge_station *station = open_station();
    struct pixgauge_unit *unit = unit_in_folder("unit");
    struct pixgauge_run *run = NULL;
    struct pixgauge_tables *tables = NULL;
    float sample = 0;
    size_t size = 0;
    ASSERT_BAD_CALL("station is NULL", pixgauge_station_new, NULL);
    ASSERT_BAD_CALL("station is NULL", pixgauge_station_set, NULL, "log", "x");
    ASSERT_BAD_CALL("station is NULL", pixgauge_station_open, NULL);
    ASSERT_BAD_CALL("station is NULL", pixgauge_judge, NULL, unit, &run);
    ASSERT_BAD_CALL("unit is NULL", pixgauge_judge, station, NULL, &run);
    ASSERT_BAD_CALL("run is NULL", pixgauge_calibrate, station, unit, NULL, NULL);
    ASSERT_BAD_CALL("unit is NULL", pixgauge_unit_new, NULL);
    ASSERT_BAD_CALL("unit is NULL", pixgauge_unit_set, NULL, "lot", "x");
    ASSERT_BAD_CALL("key is NULL", pixgauge_unit_set, unit, NULL, "x");
    ASSERT_BAD_CALL("value is NULL", pixgauge_unit_set, unit, "lot", NULL);
    ASSERT_BAD_CALL("scene is NULL", pixgauge_unit_add_frame, unit, NULL, &sample, PIXGAUGE_F32, 1, 1, 0);
    ASSERT_BAD_CALL("samples is NULL", pixgauge_unit_add_frame, unit, "dark", NULL, PIXGAUGE_F32, 1, 1, 0);
    ASSERT_BAD_CALL("key is NULL", pixgauge_unit_set_condition, unit, "dark", NULL, 1);
    ASSERT_BAD_CALL("test is NULL", pixgauge_unit_set_reading, unit, NULL, 1);
    ASSERT_BAD_CALL("folder is NULL", pixgauge_tables_open, NULL, NULL, &tables);
    ASSERT_BAD_CALL("tables is NULL", pixgauge_tables_apply, NULL, NULL, &sample, PIXGAUGE_F32, 1, 1, 0,
                    &sample, 1, &size, &size);
    assert_int_equal(pixgauge_run_verdict(NULL), PIXGAUGE_NO_VERDICT);
    assert_int_equal(pixgauge_run_bin(NULL), 0);
    assert_null(pixgauge_run_result(NULL, 0));
    assert_string_equal(pixgauge_run_json(NULL), "");
    pixgauge_station_cancel(NULL);
    pixgauge_station_free(NULL);
    pixgauge_unit_free(NULL);
    pixgauge_run_free(NULL);
    pixgauge_tables_free(NULL);
    pixgauge_unit_free(unit);
    pixgauge_station_free(station);
}

TEST(a_station_is_opened_only_as_it_was_asked_to_be)
{
    static const struct {
        const char *key, *value;
        enum pixgauge_status status;
        const char *words;
    } cases[] = {
        {"limts", "strict.csv", PIXGAUGE_BAD_CALL, "did you mean \"limits\""},
        {"signal.bits", "99", PIXGAUGE_BAD_CALL, "bits"},
        {"device", "ICX205", PIXGAUGE_BAD_CALL, "ICX205AK"},
        {"mode", "monno", PIXGAUGE_BAD_CALL, "unknown mode"},
        {"formats", "jpeg", PIXGAUGE_BAD_CALL, "jpeg"},
        {"limits", "absent.csv", PIXGAUGE_BAD_INPUT, "absent.csv"},
        {"log", "unit/capture.ini", PIXGAUGE_SYSTEM, "capture.ini"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct pixgauge_station *station = new_station();
        pixgauge_station_set(station, cases[i].key, cases[i].value, NULL);
        ASSERT_GIVES(cases[i].status, cases[i].words, pixgauge_station_open, station);
        assert_refused(station, unit_in_folder("unit"), PIXGAUGE_BAD_CALL, "not open");
        pixgauge_station_free(station);
    }
    struct pixgauge_station *station = open_station();
    ASSERT_BAD_CALL("open already", pixgauge_station_set, station, "mode", "color");
    ASSERT_BAD_CALL("open already", pixgauge_station_open, station);
    pixgauge_station_free(station);
}

TEST(a_unit_is_judged_only_as_it_was_described)
{
    const float row[4] = {0};
    struct pixgauge_station *station = open_station();
    struct pixgauge_unit *unit = unit_in_memory();
    ASSERT_BAD_CALL("\"exposure_s\"", pixgauge_unit_set_condition, unit, "dark", "exposure", 1);
    ASSERT_BAD_CALL("give a number", pixgauge_unit_set_condition, unit, "dark", "exposure_s", NAN);
    ASSERT_BAD_CALL("no type", pixgauge_unit_add_frame, unit, "dark", row, (enum pixgauge_sample)0, 4, 1, 0);
    ASSERT_BAD_CALL("dark", pixgauge_unit_add_frame, unit, "dark", row, PIXGAUGE_F32, 0, 1, 0);
    ASSERT_BAD_CALL("dark", pixgauge_unit_add_frame, unit, "dark", row, PIXGAUGE_F32, SIZE_MAX, SIZE_MAX, 0);
    ASSERT_BAD_CALL("stride of 2 ", pixgauge_unit_add_frame, unit, "dark", row, PIXGAUGE_F32, 2, 2, 2);
    ASSERT_BAD_CALL("stride of -8", pixgauge_unit_add_frame, unit, "dark", row, PIXGAUGE_F32, 2, 2,
                    (size_t)-8);
    assert_refused(station, unit, PIXGAUGE_BAD_CALL, "unknown condition");

    unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_add_frame, unit, "drak", row, PIXGAUGE_F32, 4, 1, 0);
    assert_refused(station, unit, PIXGAUGE_BAD_CALL, "did you mean \"dark\"");
    unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_set_condition, unit, "dark", "temperature_c", -400);
    assert_refused(station, unit, PIXGAUGE_BAD_CALL, "temperature_c");
    unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_set_reading, unit, "Vpmax_red", 200);
    assert_refused(station, unit, PIXGAUGE_BAD_CALL, "unknown reading");
    unit = unit_in_memory();
    ASSERT_OK(pixgauge_unit_set, unit, "folder", "unit");
    assert_refused(station, unit, PIXGAUGE_BAD_CALL, "one or the other");
    assert_refused(station, unit_in_folder(""), PIXGAUGE_BAD_CALL, "no serial");
    assert_refused(station, unit_in_folder("nowhere"), PIXGAUGE_BAD_INPUT, "nowhere");
    assert_refused(station, unit_in_folder("ccd"), PIXGAUGE_BAD_INPUT, device);
    pixgauge_station_free(station);
}

TEST(tables_are_made_and_flatten_their_own_white)
{
    struct pixgauge_station *station = open_station();
    struct pixgauge_unit *unit = unit_in_folder("uneven");
    struct pixgauge_run *run = NULL;
    struct pixgauge_tables *tables = NULL;
    ASSERT_OK(pixgauge_calibrate, station, unit, "tables", &run);
    assert_int_equal(pixgauge_run_verdict(run), PIXGAUGE_PASS);
    pixgauge_run_free(run);
    pixgauge_unit_free(unit);
    ASSERT_GIVES(PIXGAUGE_BAD_INPUT, "not another", pixgauge_tables_open, "tables", "another", &tables);
    assert_null(tables);
    ASSERT_OK(pixgauge_tables_open, "tables", "uneven", &tables);

    /* Its white is 140 and 180 above its dark by turns, so halfway up each pixel must give half of 160. */
    float samples[SAMPLES];
    float corrected[SAMPLES];
    size_t width = 0;
    size_t height = 0;
    read_scene("../halfway/white_red", samples);
    ASSERT_OK(pixgauge_tables_apply, tables, "red", samples, PIXGAUGE_F32, WIDTH, LINES, 0, corrected,
              SAMPLES, &width, &height);
    assert_true(width == PIXELS && height == LINES);
    for (size_t i = 0; i < width * height; i++)
        if (i % PIXELS >= 8 && i % PIXELS < PIXELS - 8) /* the ends of the line keep a gain of 1 */
            assert_near(corrected[i], 80, 0.02);
    ASSERT_BAD_CALL("room for 10", pixgauge_tables_apply, tables, "", samples, PIXGAUGE_F32, WIDTH, LINES, 0,
                    corrected, 10, &width, &height);
    ASSERT_GIVES(PIXGAUGE_BAD_INPUT, "frame", pixgauge_tables_apply, tables, NULL, samples, PIXGAUGE_F32, 100,
                 LINES, 0, corrected, SAMPLES, &width, &height);
    pixgauge_tables_free(tables);

    unit = unit_in_memory();
    ASSERT_OK(pixgauge_calibrate, station, unit, NULL, &run);
    assert_int_equal(pixgauge_run_verdict(run), PIXGAUGE_PASS);
    pixgauge_run_free(run);
    ASSERT_OK(pixgauge_calibrate, station, unit, "unit/capture.ini/tables", &run);
    assert_int_equal(pixgauge_run_verdict(run), PIXGAUGE_ERROR);
    pixgauge_run_free(run);
    pixgauge_unit_free(unit);
    pixgauge_station_free(station);
}

TEST(the_log_stays_where_it_was_when_the_host_changes_folder)
{
    struct pixgauge_station *station = open_station();
    struct pixgauge_unit *unit = unit_in_memory();
    assert_int_equal(rename("pixgauge.db", "moved.db"), 0); /* so that it must be opened again */
    assert_int_equal(chdir("ccd"), 0);
    pixgauge_run_free(judged(station, unit, PIXGAUGE_PASS));
    pixgauge_station_free(station);
    assert_int_equal(chdir(".."), 0);
    assert_int_equal(access("pixgauge.db", F_OK), 0);
    assert_int_not_equal(access("ccd/pixgauge.db", F_OK), 0);
}

struct socket {
    struct pixgauge_station *station;
    const struct pixgauge_unit *unit;
    enum pixgauge_verdict verdict; /* the first that is no pass */
    atomic_int runs;
    atomic_bool must_stop, has_stopped;
};

static void *judge_while_passing(void *argument)
{
    struct socket *socket = argument;
    for (socket->verdict = PIXGAUGE_PASS; socket->verdict == PIXGAUGE_PASS && !socket->must_stop;
         socket->runs++) {
        struct pixgauge_run *run = NULL;
        pixgauge_judge(socket->station, socket->unit, &run, NULL);
        socket->verdict = pixgauge_run_verdict(run);
        pixgauge_run_free(run);
    }
    socket->has_stopped = true;
    return NULL;
}

TEST(stations_share_a_log_on_small_stacks_and_one_is_cancelled_alone)
{
    struct pixgauge_unit *unit = unit_in_memory();
    struct socket sockets[2] = {{open_station(), unit}, {open_station(), unit}};
    pthread_t threads[2];
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, (size_t)512 * 1024);
    for (int i = 0; i < 2; i++)
        assert_int_equal(pthread_create(&threads[i], &small, judge_while_passing, &sockets[i]), 0);
    while (!sockets[0].has_stopped) {
        if (sockets[1].runs >= 3 || sockets[1].has_stopped)
            pixgauge_station_cancel(sockets[0].station);
        usleep(100);
    }
    sockets[1].must_stop = true;
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(sockets[0].verdict, PIXGAUGE_ABORTED);
    assert_int_equal(sockets[1].verdict, PIXGAUGE_PASS);
    pixgauge_station_cancel(sockets[0].station); /* with no run in progress, it is forgotten */
    pixgauge_run_free(judged(sockets[0].station, unit, PIXGAUGE_PASS));
    for (int i = 0; i < 2; i++)
        pixgauge_station_free(sockets[i].station);
}

/* Its blocks are not malloc()'s, so that one given to free() shows. */
static void *host_allocate(size_t bytes)
{
    char *block = malloc(bytes + 16);
    return block + 16;
}

static void host_free(void *block)
{
    if (block)
        free((char *)block - 16);
}

static const char *results_in(const struct pixgauge_run *run)
{
    return strstr(pixgauge_run_json(run), "\"results\"");
}

TEST(the_hosts_state_neither_matters_nor_changes)
{
    struct pixgauge_station *station = NULL;
    ASSERT_OK(pixgauge_station_new, &station);
    ASSERT_OK(pixgauge_station_open, station);
    struct pixgauge_run *plain = judged(station, unit_in_folder("ccd"), PIXGAUGE_PASS);

    struct sigaction before[NSIG] = {0};
    for (int number = 1; number < NSIG; number++)
        sigaction(number, NULL, &before[number]);
    setenv("LOCPATH", ".", 1); /* not from the start: glibc then leaks it as a library loads */
    assert_non_null(setlocale(LC_ALL, "commas"));
    json_set_alloc_funcs(host_allocate, host_free);
    fesetround(FE_UPWARD);
    feenableexcept(FE_INVALID | FE_DIVBYZERO);
    const int traps = fegetexcept();

    struct pixgauge_run *run = judged(station, unit_in_folder("ccd"), PIXGAUGE_PASS);
    pixgauge_run_free(judged(station, unit_in_folder("broken"), PIXGAUGE_ERROR));

    assert_int_equal(fegetround(), FE_UPWARD);
    assert_int_equal(fegetexcept(), traps);
    fesetenv(FE_DFL_ENV);
    assert_string_equal(results_in(run), results_in(plain));
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_null(gsl_set_error_handler(NULL));
    assert_non_null(TIFFSetErrorHandler(NULL));
    json_malloc_t allocator = NULL;
    json_get_alloc_funcs(&allocator, NULL);
    assert_true(allocator == host_allocate);
    for (int number = 1; number < NSIG; number++) {
        struct sigaction now = {0};
        sigaction(number, NULL, &now);
        assert_true(now.sa_handler == before[number].sa_handler);
    }
    json_set_alloc_funcs(malloc, free);
    setlocale(LC_ALL, "C");
    pixgauge_run_free(run);
    pixgauge_run_free(plain);
    pixgauge_station_free(station);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_outlives_its_station_and_gives_each_result),
        cmocka_unit_test(a_bad_reading_fails_and_bad_frames_are_not_judged),
        cmocka_unit_test(null_is_refused_everywhere),
        cmocka_unit_test(a_station_is_opened_only_as_it_was_asked_to_be),
        cmocka_unit_test(a_unit_is_judged_only_as_it_was_described),
        cmocka_unit_test(tables_are_made_and_flatten_their_own_white),
        cmocka_unit_test(the_log_stays_where_it_was_when_the_host_changes_folder),
        cmocka_unit_test(stations_share_a_log_on_small_stacks_and_one_is_cancelled_alone),
        cmocka_unit_test(the_hosts_state_neither_matters_nor_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
