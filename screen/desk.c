#include "screen/desk.h"

#include <string.h>
#include <time.h>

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

bool desk_is_closing(const struct desk *desk)
{
    return attendant_wants_abort(desk->host);
}

/* Not for long, since the host cannot wake it. */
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
    while (desk->is_asking && !desk->is_aborting && !desk_is_closing(desk))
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
    attendant_tell(desk->host, message);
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
    return is_aborting || desk_is_closing(desk);
}

static void tell_at_exit(struct attendant *self, const char *message)
{
    struct attendant *host = ((struct desk *)self)->host;
    host->tell_at_exit(host, message);
}

void desk_init(struct desk *desk, struct attendant *host)
{
    *desk = (struct desk){.attendant = {.tell = tell,
                                        .wants_abort = wants_abort,
                                        .ask = ask,
                                        .show_step = show_step,
                                        .tell_at_exit = tell_at_exit},
                          .host = host};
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

bool desk_await_unit(struct desk *desk, struct tester *tester)
{
    struct error advice;
    pthread_mutex_lock(&desk->lock);
    desk->may_be_live = tester->rig->safety != SAFETY_SAFE;
    while (!desk->is_testing && !desk_is_closing(desk))
        wait_for_change(desk);
    /* A unit that was accepted is always logged, if only as ABORTED. */
    const bool has_unit = desk->is_testing;
    pthread_mutex_unlock(&desk->lock);
    if (has_unit && tester_suspects_fixture(tester, &advice) && ask(&desk->attendant, advice.message, NULL))
        tester->lifeless_in_a_row = 0;
    return has_unit;
}

/* The server changes none of the order's texts while a unit is being tested. */
struct record desk_test_unit(struct desk *desk, struct tester *tester)
{
    tester->journal.labels.operator_name = desk_text(&desk->operator_name);
    tester->journal.labels.lot = desk_text(&desk->lot);
    return tester_test(tester, desk->serial.bytes, desk->uuid.bytes);
}

void desk_show_unit(struct desk *desk, const struct tester *tester, struct record record)
{
    if (record.fault && tester->rig->safety == SAFETY_FAILED)
        tell(&desk->attendant, record.fault);
    if (record.later_problem)
        tell(&desk->attendant, record.later_problem);
    pthread_mutex_lock(&desk->lock);
    desk->last = record;
    desk->may_be_live = tester->rig->safety != SAFETY_SAFE;
    desk->is_testing = desk->is_aborting = false;
    pthread_mutex_unlock(&desk->lock);
}
