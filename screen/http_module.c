#include <microhttpd.h>
#include <stdlib.h>

#include "screen/http.h"

enum { MAX_CONNECTIONS = 64, IDLE_TIMEOUT_S = 10, CONNECTION_MEMORY_BYTES = 32768 };

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

static enum MHD_Result send_response(struct MHD_Connection *connection, struct http_response *response)
{
    const char *const headers[][2] = {
        {"Content-Type", response->content_type}, {"Content-Security-Policy", response->security_policy},
        {"Set-Cookie", response->cookie.bytes},   {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},    {"Referrer-Policy", "same-origin"}};
    struct MHD_Response *reply =
        MHD_create_response_from_buffer(response->body.length, response->body.bytes, MHD_RESPMEM_MUST_COPY);
    enum MHD_Result result = MHD_NO;
    if (reply) {
        for (size_t i = 0; i < COUNT_OF(headers); i++)
            if (headers[i][1])
                MHD_add_response_header(reply, headers[i][0], headers[i][1]);
        result = MHD_queue_response(connection, response->status, reply);
        MHD_destroy_response(reply);
    }
    buffer_free(&response->cookie);
    buffer_free(&response->body);
    return result;
}

/* Called for the headers, for each piece of the body, and once more at its end. */
// NOLINTNEXTLINE(readability-function-size): the library sets the parameters
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *piece,
                                  size_t *piece_length, void **state)
{
    const struct http_handler *handler = context;
    const char *declared = header(connection, "Content-Length");
    const bool is_too_long = declared && strtoull(declared, NULL, 10) > MAX_REQUEST_BODY_BYTES;
    struct buffer *body = *state;
    (void)version;
    if (!body) {
        *state = body = memory_zeroed(1, sizeof *body);
        if (!is_too_long)
            return MHD_YES;
    }
    if (*piece_length > 0) {
        buffer_add(body, piece, *piece_length);
        *piece_length = 0;
        return body->length <= MAX_REQUEST_BODY_BYTES ? MHD_YES : MHD_NO;
    }
    const struct http_request request = {
        method,
        path,
        header(connection, "Host"),
        header(connection, "Origin"),
        header(connection, "Content-Type"),
        header(connection, "Authorization"),
        MHD_lookup_connection_value(connection, MHD_COOKIE_KIND, "pixgauge_token"),
        is_too_long ? NULL : buffer_text(body),
        is_too_long ? SIZE_MAX : body->length};
    struct http_response response = {0};
    handler->answer(handler->context, &request, &response);
    return send_response(connection, &response);
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode reason)
{
    (void)context;
    (void)connection;
    (void)reason;
    if (*state)
        buffer_free(*state);
    free(*state);
    *state = NULL;
}

static void *start(int socket, struct http_handler *handler)
{
    return MHD_start_daemon(
        MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, on_request, handler,
        MHD_OPTION_LISTEN_SOCKET, socket, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_TIMEOUT_S, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
        (size_t)CONNECTION_MEMORY_BYTES, MHD_OPTION_NOTIFY_COMPLETED, on_completed, NULL, MHD_OPTION_END);
}

static void stop(void *server)
{
    MHD_stop_daemon(server);
}

const struct http_operations http_module = {start, stop};
