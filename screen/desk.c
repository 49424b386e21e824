#include "screen/desk.h"

#include <string.h>
#include <time.h>

#include "base/interrupt.h"
#include "reports/unit_text.h"

enum { NAP_NS = 100000000, SECOND_NS = 1000000000 };

void desk_set_text(struct buffer *text, const char *value)
{
    buffer_clear(text);
    buffer_add_text(text, value ? value : "");
}

const char *desk_text(const struct buffer *text)
{
    return text->length > 0 ? text->bytes : NULL;
}

/* Not for long, since a signal cannot wake it. */
static void wait_for_change(struct desk *desk)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_sec += (until.tv_nsec + NAP_NS) / SECOND_NS;
    until.tv_nsec = (until.tv_nsec + NAP_NS) % SECOND_NS;
    pthread_cond_clockwait(&desk->changed, &desk->lock, CLOCK_MONOTONIC, &until);
}

static bool ask(struct attendant *self, const char *request, double *answer)
{
    struct desk *desk = (struct desk *)self;
    pthread_mutex_lock(&desk->lock);
    desk_set_text(&desk->prompt, request);
    desk->prompt_number++;
    desk->is_asking = true;
    desk->wants_value = answer != NULL;
    while (desk->is_asking && !desk->is_aborting && !interrupt_requested())
        wait_for_change(desk);
    const bool is_confirmed = !desk->is_asking;
    desk->is_asking = desk->is_confirming = false;
    if (answer)
        *answer = desk->answer;
    pthread_mutex_unlock(&desk->lock);
    return is_confirmed;
}

static void tell(struct attendant *self, const char *message)
{
    struct desk *desk = (struct desk *)self;
    pthread_mutex_lock(&desk->lock);
    if (!strstr(buffer_text(&desk->message), message))
        buffer_add_item(&desk->message, "\n", message);
    pthread_mutex_unlock(&desk->lock);
    terminal_complain(message);
}

static void show_step(struct attendant *self, const char *step, int number, int count)
{
    struct desk *desk = (struct desk *)self;
    pthread_mutex_lock(&desk->lock);
    desk_set_text(&desk->step, step);
    desk->step_number = number;
    desk->step_count = count;
    pthread_mutex_unlock(&desk->lock);
}

static bool wants_abort(struct attendant *self)
{
    struct desk *desk = (struct desk *)self;
    pthread_mutex_lock(&desk->lock);
    const bool is_aborting = desk->is_aborting;
    pthread_mutex_unlock(&desk->lock);
    return is_aborting || interrupt_requested();
}

void desk_init(struct desk *desk)
{
    *desk = (struct desk){.attendant = {ask, tell, show_step, wants_abort}};
    pthread_mutex_init(&desk->lock, NULL);
    pthread_cond_init(&desk->changed, NULL);
}

void desk_free(struct desk *desk)
{
    struct buffer *const texts[] = {&desk->operator_name, &desk->lot,    &desk->serial, &desk->uuid,
                                    &desk->step,          &desk->prompt, &desk->message};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        buffer_free(texts[i]);
    record_free(&desk->last);
    pthread_cond_destroy(&desk->changed);
    pthread_mutex_destroy(&desk->lock);
}

/* The server changes none of the order's texts while a unit is being tested. */
static struct record test_unit(struct desk *desk, struct tester *tester)
{
    const struct terminal terminal = terminal_of(stdout);
    struct error advice;
    tester->journal.labels.operator_name = desk_text(&desk->operator_name);
    tester->journal.labels.lot = desk_text(&desk->lot);
    if (tester_suspects_fixture(tester, &advice) && ask(&desk->attendant, advice.message, NULL))
        tester->lifeless_in_a_row = 0;
    interrupt_forbid_suspending(true);
    struct record record = tester_test(tester, desk->serial.bytes, desk->uuid.bytes);
    interrupt_forbid_suspending(false);
    unit_text_verdict(&terminal, &record);
    fflush(stdout);
    if (record.fault && tester->rig->safety == SAFETY_FAILED)
        tell(&desk->attendant, record.fault);
    if (record.later_problem)
        tell(&desk->attendant, record.later_problem);
    return record;
}

void desk_work(struct desk *desk, struct tester *tester)
{
    struct error error;
    if (!tester_prepare(tester, 0, &error))
        tell(&desk->attendant, error.message);
    pthread_mutex_lock(&desk->lock);
    /* A unit that was accepted is always logged, if only as ABORTED. */
    while (desk->is_testing || !interrupt_requested()) {
        desk->may_be_live = tester->rig->safety != SAFETY_SAFE;
        if (!desk->is_testing) {
            wait_for_change(desk);
            continue;
        }
        pthread_mutex_unlock(&desk->lock);
        const struct record record = test_unit(desk, tester);
        pthread_mutex_lock(&desk->lock);
        desk->last = record;
        desk->is_testing = desk->is_aborting = false;
    }
    pthread_mutex_unlock(&desk->lock);
}
