/* Who may reach the station: where it listens, and which requests it takes. */
#pragma once

#include "screen/http.h"

struct gate {
    const char *token;       /* NULL for none */
    const char *public_host; /* the name by which others reach it; may be NULL */
};

struct listener {
    int socket;
    char url[128];
};

/* `address` is as in 127.0.0.1:8080 or [::1]:8080; port 0 takes any that is free. Beyond loopback it needs a
 * token. */
MUST_CHECK bool gate_listen(const struct gate *gate, const char *address, struct listener *listener,
                            struct error *error);

/* 0 if the request's size, Host, Origin and type are in order; otherwise the HTTP status. */
int gate_check_request(const struct gate *gate, const struct http_request *request, struct error *error);

bool gate_token_matches(const struct gate *gate, const char *offered);
bool gate_is_authorised(const struct gate *gate, const struct http_request *request);
