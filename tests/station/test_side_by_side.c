/* Work on several threads of one process, with one log. `make test-threads` runs this under ThreadSanitizer.
 * cmocka can assert only on the main thread, so the others just keep what they saw. */
#include "tests/support/check.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/json.h"
#include "db/load.h"
#include "db/upkeep.h"
#include "station/inspection.h"
#include "station/sequences/tester.h"
#include "tests/support/scratch.h"

enum { SEED = 7, PATIENCE_S = 300, STEP_WITH_POWER_ON = 3 };

static const char line_sensor[] = "FC2R108-6410", ccd[] = "ICX649BKA", camera_sensor[] = "PAS6352";

/* The attendant of one thread's work. */
struct socket {
    struct attendant attendant;
    pthread_barrier_t
        *meeting;            /* where it waits for the other, once, in the middle of its work; may be NULL */
    bool is_to_be_cancelled; /* at the meeting */
    atomic_bool has_met, is_cancelled;
    atomic_int messages;

    struct tester_options options;
    struct inspection_request request;
    const char *serials[2];

    struct error error;
    struct record records[2];
    bool was_left_safe;
};

static void meet(struct socket *socket)
{
    if (!socket->meeting || atomic_exchange(&socket->has_met, true))
        return;
    atomic_store(&socket->is_cancelled, socket->is_to_be_cancelled);
    pthread_barrier_wait(socket->meeting);
}

static void meet_at_step(struct attendant *self, const char *step, int number, int count)
{
    (void)step;
    (void)count;
    if (number == STEP_WITH_POWER_ON)
        meet((struct socket *)self);
}

static bool is_cancelled(struct attendant *self)
{
    return atomic_load(&((struct socket *)self)->is_cancelled);
}

static bool meet_when_asked(struct attendant *self)
{
    meet((struct socket *)self);
    return is_cancelled(self);
}

static void count_message(struct attendant *self, const char *message)
{
    (void)message;
    atomic_fetch_add(&((struct socket *)self)->messages, 1);
}

static struct socket socket_for(const char *device, const char *log, const char *first, const char *second)
{
    return (struct socket){
        .attendant = {.tell = count_message, .wants_abort = is_cancelled, .show_step = meet_at_step},
        .options = {.rig = "sim", .device = device, .db = log, .seed = SEED, .defect_rate = NAN},
        .serials = {first, second},
    };
}

static void socket_free(struct socket *socket)
{
    for (size_t i = 0; i < COUNT_OF(socket->records); i++)
        record_free(&socket->records[i]);
}

static void *test_units(void *argument)
{
    struct socket *socket = argument;
    struct tester *tester = tester_open(&socket->options, &socket->attendant, &socket->error);
    socket->was_left_safe = true;
    for (size_t i = 0; tester && i < COUNT_OF(socket->serials) && socket->serials[i]; i++) {
        socket->records[i] = tester_test(tester, socket->serials[i], NULL);
        socket->was_left_safe &= tester->rig->safety == SAFETY_SAFE;
        atomic_store(&socket->is_cancelled, false);
    }
    tester_close(tester);
    meet(socket);
    return NULL;
}

static void *inspect_folder(void *argument)
{
    struct socket *socket = argument;
    struct journal journal = {.path = socket->options.db, .attendant = &socket->attendant};
    struct inspection inspection;
    socket->request.attendant = &socket->attendant;
    socket->attendant.wants_abort = meet_when_asked;
    if (inspection_open(&inspection, &socket->request, &socket->error))
        socket->records[0] = inspection_judge(&inspection, &journal);
    inspection_close(&inspection);
    journal_close(&journal);
    meet(socket);
    return NULL;
}

static void run_both(void *(*work)(void *), struct socket *cancelled, struct socket *other)
{
    pthread_barrier_t meeting;
    pthread_t threads[2];
    assert_int_equal(pthread_barrier_init(&meeting, NULL, 2), 0);
    cancelled->meeting = other->meeting = &meeting;
    cancelled->is_to_be_cancelled = true;
    assert_int_equal(pthread_create(&threads[0], NULL, work, cancelled), 0);
    assert_int_equal(pthread_create(&threads[1], NULL, work, other), 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    cancelled->meeting = other->meeting = NULL;
    pthread_barrier_destroy(&meeting);
}

static void assert_verdict(const struct socket *socket, int unit, enum verdict verdict)
{
    const struct record *record = &socket->records[unit];
    if (record->verdict != verdict)
        fail_msg("%s, not %s: %s", verdict_names[record->verdict], verdict_names[verdict],
                 record->fault ? record->fault : socket->error.message);
}

static void assert_same_values(const struct record *record, const struct record *expected)
{
    assert_true(expected->result_count > 0);
    assert_int_equal(record->result_count, expected->result_count);
    for (size_t i = 0; i < record->result_count; i++) {
        assert_string_equal(record->results[i].test, expected->results[i].test);
        assert_memory_equal(&record->results[i].value, &expected->results[i].value, sizeof(double));
    }
}

static void assert_log_holds(const char *path, const struct record *const *records, size_t count)
{
    struct error error;
    struct log_check check;
    struct database *database = database_open(path, DATABASE_READ, &error);
    assert_non_null(database);
    assert_true(log_check(database, NULL, &check, &error));
    assert_int_equal(check.finding_count, 0);
    assert_int_equal(check.runs, count);
    for (size_t i = 0; i < count; i++) {
        struct record logged = {0};
        assert_true(log_load_run(database, records[i]->run, PART_RESULTS, &logged, &error));
        assert_string_equal(logged.uuid, records[i]->uuid);
        assert_int_equal(logged.verdict, records[i]->verdict);
        assert_int_equal(logged.result_count, records[i]->result_count);
        record_free(&logged);
    }
    pool_free(&check.pool);
    database_close(database);
}

/* The cancelled tester goes straight on to a second unit, so that all of its work overlaps the other's. */
static void cancel_one_of_two(struct scratch *scratch, const char *cancelled_part, const char *other_part)
{
    const char *log = scratch_path(scratch, "shared.db");
    struct socket alone = socket_for(other_part, scratch_path(scratch, "alone.db"), "B1", NULL);
    struct socket other = socket_for(other_part, log, "B1", NULL);
    struct socket cancelled = socket_for(cancelled_part, log, "A1", "A2");
    run_both(test_units, &cancelled, &other);
    test_units(&alone);

    assert_verdict(&cancelled, 0, VERDICT_ABORTED);
    assert_verdict(&cancelled, 1, VERDICT_PASS);
    assert_verdict(&other, 0, VERDICT_PASS);
    assert_true(cancelled.was_left_safe && other.was_left_safe);
    assert_int_equal(cancelled.messages + other.messages, 0);
    assert_same_values(&other.records[0], &alone.records[0]);
    const struct record *const records[] = {&cancelled.records[0], &cancelled.records[1], &other.records[0]};
    assert_log_holds(log, records, COUNT_OF(records));
    socket_free(&alone);
    socket_free(&other);
    socket_free(&cancelled);
}

static void one_of_two_line_sensor_testers_is_cancelled(void **state)
{
    cancel_one_of_two(*state, line_sensor, line_sensor);
}

static void one_of_two_ccd_testers_is_cancelled(void **state)
{
    cancel_one_of_two(*state, ccd, ccd);
}

static void a_camera_sensor_tester_is_cancelled_beside_another_family(void **state)
{
    /* Its frames are large, and take longer under ThreadSanitizer than all the rest. */
    if (!getenv("PIXGAUGE_TEST_THOROUGH"))
        skip();
    cancel_one_of_two(*state, camera_sensor, ccd);
}

static void one_of_two_inspections_with_one_recipe_is_cancelled(void **state)
{
    struct scratch *scratch = *state;
    const char *log = scratch_path(scratch, "shared.db");
    struct socket live = socket_for(ccd, scratch_path(scratch, "live.db"), "A1", NULL);
    struct socket other = socket_for(ccd, log, NULL, NULL);
    struct socket cancelled = socket_for(ccd, log, NULL, NULL);
    struct error error;
    live.options.keep = scratch->folder;
    test_units(&live);
    assert_verdict(&live, 0, VERDICT_PASS);
    struct recipe *recipe = recipe_load(&(struct recipe_request){.device = ccd, .signal_unit = "mV"}, &error);
    assert_non_null(recipe);
    other.request = cancelled.request =
        (struct inspection_request){.folder = live.records[0].frames_folder, .recipe = recipe};
    run_both(inspect_folder, &cancelled, &other);

    assert_verdict(&cancelled, 0, VERDICT_ABORTED);
    assert_verdict(&other, 0, VERDICT_PASS);
    assert_same_values(&other.records[0], &live.records[0]);
    const struct record *const records[] = {&cancelled.records[0], &other.records[0]};
    assert_log_holds(log, records, COUNT_OF(records));
    recipe_free(recipe);
    socket_free(&live);
    socket_free(&other);
    socket_free(&cancelled);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST_IN_SCRATCH(one_of_two_line_sensor_testers_is_cancelled),
        TEST_IN_SCRATCH(one_of_two_ccd_testers_is_cancelled),
        TEST_IN_SCRATCH(a_camera_sensor_tester_is_cancelled_beside_another_family),
        TEST_IN_SCRATCH(one_of_two_inspections_with_one_recipe_is_cancelled),
    };
    alarm(PATIENCE_S); /* a deadlock must fail, not hang */
    json_start();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
