/* What the station looks like to a page or a program. */
#include <math.h>
#include <string.h>
#include <time.h>

#include "base/clock.h"
#include "db/lot.h"
#include "reports/json.h"
#include "station/web/api.h"

enum { RECENT_UNITS = 10, LONGEST_SHIFT_S = 12 * 3600, LONGEST_CYCLE_S = 1800, FRESH_S = 2 };

static bool take_up_shift(struct api *api, struct event *shift, struct pool *pool, struct error *error)
{
    struct desk *desk = api->desk;
    if (!history_last_event(api->database, desk->scope.station, "shift", pool, shift, error))
        return false;
    desk->shift_after_run = shift->after_run;
    return true;
}

bool api_start_shift(struct api *api, const char *operator_name, const char *lot, struct error *error)
{
    struct desk *desk = api->desk;
    struct pool pool = {0};
    struct event shift = {"shift", operator_name, lot};
    const bool ok = history_add_event(api->database, desk->scope.station, shift, error) &&
                    take_up_shift(api, &shift, &pool, error);
    if (ok) {
        desk_set_text(&desk->operator_name, shift.name);
        desk_set_text(&desk->lot, shift.text);
        api->read_s = -INFINITY;
    }
    pool_free(&pool);
    return ok;
}

bool api_open(struct api *api, struct error *error)
{
    struct desk *desk = api->desk;
    const char *operator_name = desk_text(&desk->operator_name);
    const char *lot = desk_text(&desk->lot);
    struct pool pool = {0};
    struct event shift;
    bool ok = take_up_shift(api, &shift, &pool, error);
    api->read_s = -INFINITY;
    if (ok && shift.utc && (double)time(NULL) - clock_parse_utc_s(shift.utc) < LONGEST_SHIFT_S &&
        (!operator_name || labels_equal(operator_name, shift.name)) &&
        (!lot || labels_equal(lot, shift.text))) {
        desk_set_text(&desk->operator_name, shift.name);
        desk_set_text(&desk->lot, shift.text);
    } else if (ok) {
        ok = api_start_shift(api, operator_name, lot, error);
    }
    pool_free(&pool);
    return ok;
}

void api_close(struct api *api)
{
    json_decref(api->shift);
    pool_free(&api->notices.pool);
    database_close(api->database);
}

/* From start to start, over the recent units, leaving out breaks. */
static double cycle_time_s(const struct lot *lot)
{
    double total_s = 0;
    int count = 0;
    for (size_t i = lot->run_count; i > 1 && count < RECENT_UNITS; i--) {
        const double gap_s =
            clock_parse_utc_s(lot->runs[i - 1].started_utc) - clock_parse_utc_s(lot->runs[i - 2].started_utc);
        total_s += gap_s < LONGEST_CYCLE_S ? gap_s : 0;
        count += gap_s < LONGEST_CYCLE_S;
    }
    return count ? total_s / count : NAN;
}

static json_t *json_of_shift(const struct lot *lot)
{
    json_t *shift = json_new_object();
    json_t *recent = json_new_list();
    json_put_whole(shift, "units", (int64_t)lot->unit_count);
    json_put_number(shift, "first_pass_yield", lot_yield(lot, lot->first_passes));
    json_put_number(shift, "final_yield", lot_yield(lot, lot->final_passes));
    json_put_number(shift, "cycle_s", cycle_time_s(lot));
    for (size_t i = lot->run_count; i > 0 && json_array_size(recent) < RECENT_UNITS; i--) {
        const struct lot_run *run = &lot->runs[i - 1];
        json_push(recent,
                  json_pack("{sIsosssi}", "run", (json_int_t)run->run, "serial", json_of_text(run->serial),
                            "verdict", verdict_names[run->verdict], "bin", run->bin));
    }
    json_put(shift, "recent", recent);
    return shift;
}

bool api_refresh(struct api *api, struct error *error)
{
    struct desk *desk = api->desk;
    struct history_scope scope = desk->scope;
    scope.lot = desk_text(&desk->lot);
    const struct run_filter filter = {.device = scope.device,
                                      .mode = scope.mode,
                                      .station = scope.station,
                                      .source = scope.source,
                                      .after_run = desk->shift_after_run};
    struct lot lot;
    pool_free(&api->notices.pool);
    api->notices = (struct notices){0};
    const bool ok = lot_load(api->database, &filter, &lot, error) &&
                    trust_review(desk->rules, api->database, &scope, &api->notices, error) &&
                    trust_alerts(desk->rules, api->database, &scope, &api->notices, error);
    json_decref(api->shift);
    api->shift = json_of_shift(&lot);
    api->read_s = clock_monotonic_s();
    api->was_testing = false;
    lot_free(&lot);
    /* An override ends with its cause, so that it cannot cover the next one. */
    if (ok && !notices_stop(&api->notices))
        desk_set_text(&desk->override, NULL);
    return ok;
}

static json_t *json_of_notices(const struct notices *notices)
{
    json_t *list = json_new_list();
    for (size_t i = 0; i < notices->count; i++) {
        const struct notice *notice = &notices->items[i];
        json_push(list, json_pack("{sssososb}", "kind", notice->kind, "subject",
                                  json_of_text(notice->subject), "message", json_of_text(notice->message),
                                  "stops_testing", notice->stops_testing));
    }
    return list;
}

static json_t *json_of_testing(const struct desk *desk)
{
    json_t *testing = json_new_object();
    json_put_text(testing, "serial", desk_text(&desk->serial));
    json_put_text(testing, "uuid", desk_text(&desk->uuid));
    json_put_text(testing, "step", desk_text(&desk->step));
    json_put_whole(testing, "step_number", desk->step_number);
    json_put_whole(testing, "step_count", desk->step_count);
    json_put(testing, "prompt",
             desk->is_asking ? json_pack("{sisosb}", "number", desk->prompt_number, "text",
                                         json_of_text(desk->prompt.bytes), "wants_value", desk->wants_value)
                             : json_null());
    return testing;
}

json_t *api_state(struct api *api)
{
    struct desk *desk = api->desk;
    struct error error;
    /* Not while a unit is under test: the log would list it as ABORTED. */
    const bool is_stale =
        !desk->is_testing && (api->was_testing || clock_monotonic_s() - api->read_s > FRESH_S);
    const bool is_read = !is_stale || api_refresh(api, &error);
    json_t *state = json_new_object();
    json_put_text(state, "station", desk->scope.station);
    json_put_text(state, "device", desk->scope.device);
    json_put_text(state, "mode", desk->scope.mode);
    json_put(state, "simulated", json_boolean(strcmp(desk->scope.source, "sim") == 0));
    json_put_text(state, "operator", desk_text(&desk->operator_name));
    json_put_text(state, "lot", desk_text(&desk->lot));
    json_put_text(state, "override", desk_text(&desk->override));
    json_put_text(state, "message", is_read ? desk_text(&desk->message) : error.message);
    json_put(state, "notices", json_of_notices(&api->notices));
    json_put(state, "testing", desk->is_testing ? json_of_testing(desk) : json_null());
    json_put(state, "last",
             desk->last.verdict != VERDICT_NOT_RUN ? json_of_record(&desk->last) : json_null());
    json_put(state, "shift", api->shift ? json_incref(api->shift) : json_null());
    return state;
}
