/* The HTTP server, as the rest of the program sees it. libmicrohttpd is in the http module. */
#pragma once

#include <sys/socket.h>

#include "base/buffer.h"

enum { MAX_REQUEST_BODY_BYTES = 16384 };

/* A header that is absent is NULL. */
struct http_request {
    const char *method, *path;
    const char *host, *origin, *content_type, *authorization, *token_cookie;
    const char *body;
    size_t body_length;
};

struct http_response {
    int status;
    const char *content_type;
    const char *security_policy;
    struct buffer cookie, body;
};

/* Called on the server's one thread. */
struct http_handler {
    void (*answer)(void *context, const struct http_request *request, struct http_response *response);
    void *context;
};

struct http_operations {
    /* Takes over a socket that is listening. The handler must outlast the server. NULL on failure. */
    void *(*start)(int socket, struct http_handler *handler);
    void (*stop)(void *server);
};
