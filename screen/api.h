/* The page, its JSON API and the reports, as docs/operator.md describes them. */
#pragma once

#include <jansson.h>

#include "screen/desk.h"
#include "screen/gate.h"

/* Used by the server's thread alone. */
struct api {
    struct desk *desk;
    struct gate gate;
    struct database *database;

    /* What was last read from the log, which is too slow to read for every poll. */
    json_t *shift;
    struct notices notices;
    double read_s;
    bool was_testing;
};

struct shift {
    const char *operator_name, *lot; /* either may be NULL */
    bool is_study;
};

/* Takes up the station's last shift if it is recent and the desk names no other; otherwise starts one. */
MUST_CHECK bool api_open(struct api *api, struct error *error);
void api_close(struct api *api);

/* An http_handler. */
void api_answer(void *context, const struct http_request *request, struct http_response *response);

/* For the routes, with the desk locked. */
MUST_CHECK bool api_start_shift(struct api *api, struct shift shift, struct error *error);
MUST_CHECK bool api_refresh(struct api *api, struct error *error);
json_t *api_state(struct api *api);
