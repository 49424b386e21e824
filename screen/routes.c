#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/embedded.h"
#include "base/file.h"
#include "base/utf8.h"
#include "db/lot.h"
#include "db/unit.h"
#include "reports/html/pictures.h"
#include "reports/html/unit_page.h"
#include "reports/json.h"
#include "screen/api.h"
#include "station/typed_reading.h"

static const char page_policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
static const char report_policy[] = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; "
                                    "form-action 'none'; frame-ancestors 'none'";
static const char html_type[] = "text/html; charset=utf-8";
static const double double_scan_s = 1;

struct call {
    struct api *api;
    struct desk *desk;
    const char *tail; /* of the path, after the route's own part */
    json_t *body;
    struct http_response *response;
    struct pool pool;
    struct error error;
};

static void reply(struct call *call, int status, json_t *object)
{
    call->response->status = status;
    buffer_add_text(&call->response->body, json_finish(&call->pool, object, 0));
}

static json_t *json_of_refusal(const char *kind, const char *message)
{
    return json_pack("{ssso}", "error", kind, "message", json_of_text(message));
}

static void refuse(struct call *call, int status, const char *kind, const char *message)
{
    reply(call, status, json_of_refusal(kind, message));
}

/* Trimmed. NULL if it is absent, empty, too long or no text. */
static const char *field(struct call *call, const char *key)
{
    char *text = pool_text(&call->pool, json_string_value(json_object_get(call->body, key)));
    text = text ? utf8_trim(text) : NULL;
    return text && *text && strlen(text) <= MAX_SERIAL_BYTES ? text : NULL;
}

/* Whether it was given, but as something that field() cannot take. */
static bool is_malformed(struct call *call, const char *key)
{
    const json_t *value = json_object_get(call->body, key);
    if (json_is_string(value))
        return json_string_length(value) > MAX_SERIAL_BYTES;
    return value && !json_is_null(value);
}

static void get_state(struct call *call)
{
    reply(call, 200, api_state(call->api));
}

static bool check_idle(struct call *call)
{
    const bool is_busy = call->desk->is_testing || desk_is_closing(call->desk);
    if (is_busy)
        refuse(call, 409, "busy", "a unit is being tested; wait for its verdict");
    return !is_busy;
}

static void post_shift(struct call *call)
{
    const struct shift shift = {.operator_name = field(call, "operator"),
                                .lot = field(call, "lot"),
                                .is_study = json_is_true(json_object_get(call->body, "study"))};
    if (!check_idle(call))
        return;
    if (!shift.operator_name || is_malformed(call, "lot"))
        refuse(call, 400, "bad_request",
               "give the \"operator\", and any \"lot\", as text of at most 1000 bytes");
    else if (shift.is_study && !shift.lot)
        refuse(call, 400, "study_needs_lot", "a gauge study is found again by its lot; name one");
    else if (!api_start_shift(call->api, shift, &call->error))
        refuse(call, 500, "log", call->error.message);
    else
        get_state(call);
}

/* Refuses the call if the unit may not be tested now. */
static bool admit(struct call *call, const char *serial)
{
    static const struct {
        int status;
        const char *kind;
    } replies[] = {
        [REFUSAL_BAD_SERIAL] = {422, "bad_serial"},
        [REFUSAL_LOG] = {500, "log"},
        [REFUSAL_UNTRUSTED] = {423, "untrusted"},
        [REFUSAL_NO_ATTEMPTS_LEFT] = {409, "no_attempts_left"},
        [REFUSAL_UNCONFIRMED_RETEST] = {409, "retest"},
    };
    const struct applicant applicant = {.serial = serial,
                                        .must_confirm_retest = true,
                                        .confirmed_attempt =
                                            json_integer_value(json_object_get(call->body, "attempt"))};
    struct ruling ruling = {.refusal = REFUSAL_LOG};
    if (api_refresh(call->api, &ruling.why))
        ruling = admission_decide(call->desk->admission, call->api->database, &applicant);
    if (ruling.refusal == REFUSAL_NONE)
        return true;
    json_t *refusal = json_of_refusal(replies[ruling.refusal].kind, ruling.why.message);
    if (ruling.max_attempts > 0) {
        json_put_whole(refusal, "attempt", ruling.attempt);
        json_put_whole(refusal, "max_attempts", ruling.max_attempts);
    }
    reply(call, replies[ruling.refusal].status, refusal);
    return false;
}

static void post_start(struct call *call)
{
    struct desk *desk = call->desk;
    const char *serial = field(call, "serial");
    if (!check_idle(call))
        return;
    const bool is_same_unit =
        serials_match(serial, desk->last.serial, desk->admission->scope->serial_case_matters);
    /* A verdict must not stay on show beside another unit, even one that is refused. */
    if (!is_same_unit)
        record_free(&desk->last);
    if (!serial) {
        refuse(call, 400, "bad_serial", "give the \"serial\" as text of at most 1000 bytes");
        return;
    }
    if (!admit(call, serial))
        return;
    if (is_same_unit && !json_object_get(call->body, "attempt") &&
        clock_monotonic_s() - desk->started_s < double_scan_s) {
        refuse(call, 409, "busy", "this unit was scanned a moment ago; scan it again to repeat its test");
        return;
    }
    record_free(&desk->last);
    desk_set_text(&desk->serial, serial);
    desk_set_text(&desk->uuid, record_new_uuid(&call->pool));
    desk_set_text(&desk->step, NULL);
    desk_set_text(&desk->message, NULL);
    desk->step_number = desk->step_count = 0;
    desk->started_s = clock_monotonic_s();
    desk->is_testing = call->api->was_testing = true;
    reply(call, 202, json_pack("{ss}", "uuid", desk->uuid.bytes));
}

/* Text that a person typed, or that could be a scan, goes on show as the next prompt. */
static bool take_value(struct call *call)
{
    struct desk *desk = call->desk;
    const json_t *value = json_object_get(call->body, "value");
    const char *text = field(call, "value");
    double answer = json_number_value(value);
    if (!json_is_number(value) && !typed_reading_parse(text ? text : "", &answer, &call->error)) {
        refuse(call, 400, "bad_value", call->error.message);
        desk->is_confirming = false;
        return false;
    }
    desk->answer = answer;
    desk->is_asking = desk->is_confirming =
        text && (json_is_true(json_object_get(call->body, "by_hand")) || typed_reading_could_be_scan(text));
    desk->prompt_number += desk->is_confirming;
    return true;
}

static void post_answer(struct call *call)
{
    struct desk *desk = call->desk;
    if (!desk->is_asking ||
        json_integer_value(json_object_get(call->body, "prompt")) != desk->prompt_number) {
        refuse(call, 409, "no_prompt", "that prompt is not waiting; read the state again");
        return;
    }
    const bool gives_value = field(call, "value") || is_malformed(call, "value");
    if (!desk->wants_value || (desk->is_confirming && !gives_value))
        desk->is_asking = false;
    else if (!take_value(call))
        return;
    get_state(call);
}

static void post_abort(struct call *call)
{
    call->desk->is_aborting = call->desk->is_testing;
    get_state(call);
}

static bool grant_override(struct call *call)
{
    struct api *api = call->api;
    struct admission *admission = call->desk->admission;
    const struct override_request request = {.station = admission->scope->station,
                                             .name = field(call, "name"),
                                             .reason = field(call, "reason"),
                                             .cause = field(call, "cause")};
    if (!request.name || !request.reason || is_malformed(call, "cause"))
        refuse(call, 400, "bad_override",
               "an override needs a \"name\" and a \"reason\", and any \"cause\" as text");
    else if (!api_refresh(api, &call->error) ||
             !overrides_grant(&admission->overrides, api->database, &request, &api->notices, &call->error))
        refuse(call, 500, "log", call->error.message);
    return call->response->status == 0;
}

static void post_override(struct call *call)
{
    if (!check_idle(call))
        return;
    if (json_is_true(json_object_get(call->body, "end")))
        overrides_end(&call->desk->admission->overrides);
    else if (!grant_override(call))
        return;
    get_state(call);
}

static void post_login(struct call *call)
{
    if (!gate_token_matches(&call->api->gate, field(call, "token"))) {
        refuse(call, 401, "token", "that is not the station's token; ask its engineer");
        return;
    }
    buffer_format(&call->response->cookie, "pixgauge_token=%s; Path=/; HttpOnly; SameSite=Strict",
                  call->api->gate.token);
    reply(call, 200, json_new_object());
}

/* By its number or its id. Refuses the call if there is none, or if it has no verdict yet. */
static bool load_run(struct call *call, unsigned parts, struct record *record)
{
    struct database *database = call->api->database;
    int64_t run = 0;
    const bool ok = log_find_id(database, call->tail, &run, &call->error) &&
                    log_load_run(database, run, parts, record, &call->error);
    if (call->desk->is_testing && labels_equal(ok ? record->uuid : call->tail, call->desk->uuid.bytes))
        refuse(call, 202, "busy", "the unit is still being tested; ask again");
    else if (!ok)
        refuse(call, 404, "not_found", call->error.message);
    return call->response->status == 0;
}

static void get_run(struct call *call)
{
    struct record record = {0};
    /* From memory first: if the log failed, only that has the ERROR. */
    if (call->desk->last.uuid && labels_equal(call->tail, call->desk->last.uuid))
        reply(call, 200, json_of_record(&call->desk->last));
    else if (load_run(call, PART_RESULTS | PART_DETAILS, &record))
        reply(call, 200, json_of_record(&record));
    record_free(&record);
}

static void get_pictures(struct call *call)
{
    struct record record = {0};
    if (load_run(call, PART_DETAILS | PART_ATTACHMENTS, &record)) {
        *call->response = (struct http_response){200, html_type, report_policy};
        pictures_add(&call->response->body, &record);
    }
    record_free(&record);
}

static void get_report(struct call *call)
{
    struct record record = {0};
    struct buffer page = {0};
    if (load_run(call, 0, &record)) {
        if (unit_page(call->api->database, record.run, &page, &call->error)) {
            *call->response = (struct http_response){200, html_type, report_policy};
            buffer_add_text(&call->response->body, buffer_text(&page));
        } else {
            refuse(call, 500, "log", call->error.message);
        }
    }
    buffer_free(&page);
    record_free(&record);
}

static void get_asset(struct call *call)
{
    static const char *const types[][2] = {
        {"html", html_type}, {"css", "text/css"}, {"js", "text/javascript"}, {"json", "application/json"}};
    const struct embedded_file *file =
        embedded_find(pool_format(&call->pool, "screen/assets/%s", *call->tail ? call->tail : "index.html"));
    if (!file) {
        refuse(call, 404, "not_found", "there is nothing at that path; the operator's screen is at /");
        return;
    }
    call->response->status = 200;
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (strcmp(path_extension(file->path), types[i][0]) == 0)
            call->response->content_type = types[i][1];
    buffer_add(&call->response->body, file->text, file->length);
}

/* A path that ends in "/" takes anything after it. */
static const struct route {
    const char *method, *path;
    void (*answer)(struct call *call);
    bool needs_no_token;
} routes[] = {
    {"GET", "/api/state", get_state},    {"POST", "/api/shift", post_shift},
    {"POST", "/api/start", post_start},  {"POST", "/api/answer", post_answer},
    {"POST", "/api/abort", post_abort},  {"POST", "/api/override", post_override},
    {"GET", "/api/runs/", get_run},      {"POST", "/api/login", post_login, true},
    {"GET", "/pictures/", get_pictures}, {"GET", "/report/", get_report},
    {"GET", "/", get_asset, true},
};

static const struct route *find_route(const char *path)
{
    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        const size_t length = strlen(route->path);
        if (strncmp(path, route->path, length) == 0 && (!path[length] || route->path[length - 1] == '/'))
            return route;
    }
    return NULL;
}

void api_answer(void *context, const struct http_request *request, struct http_response *response)
{
    struct api *api = context;
    struct call call = {api, api->desk, .response = response};
    const struct route *route = find_route(request->path);
    const int refusal = gate_check_request(&api->gate, request, &call.error);
    *response = (struct http_response){0, "application/json", page_policy};
    if (!refusal)
        call.body = request->body_length > 0 ? json_loadb(request->body, request->body_length, 0, NULL)
                                             : json_new_object();
    if (refusal) {
        refuse(&call, refusal, "refused", call.error.message);
    } else if (!route ||
               strcmp(strcmp(request->method, "HEAD") == 0 ? "GET" : request->method, route->method) != 0) {
        refuse(&call, 405, "method", "that path does not take that method; read with GET, and act with POST");
    } else if (!route->needs_no_token && !gate_is_authorised(&api->gate, request)) {
        refuse(&call, 401, "token", "send the station's token as Authorization: Bearer TOKEN");
    } else if (!json_is_object(call.body)) {
        refuse(&call, 400, "bad_request", "send a JSON object");
    } else {
        call.tail = request->path + strlen(route->path);
        pthread_mutex_lock(&call.desk->lock);
        route->answer(&call);
        pthread_cond_signal(&call.desk->changed);
        pthread_mutex_unlock(&call.desk->lock);
    }
    json_decref(call.body);
    pool_free(&call.pool);
}
