#include "screen/gate.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"

enum { MIN_TOKEN_LENGTH = 16, MAX_HOST_LENGTH = 255, BACKLOG = 32 };

/* Copies the host, without brackets, and gives what follows it. */
static const char *split_host(const char *address, char host[MAX_HOST_LENGTH + 1])
{
    const bool is_bracketed = *address == '[';
    const size_t length = strcspn(address + is_bracketed, is_bracketed ? "]" : ":");
    const char *rest = address + is_bracketed + length;
    snprintf(host, MAX_HOST_LENGTH + 1, "%.*s", (int)length, address + is_bracketed);
    return rest + (*rest == ']');
}

enum host_kind { HOST_NAME, HOST_ADDRESS, HOST_LOOPBACK };

static enum host_kind kind_of(const char *host)
{
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, host, &v4) == 1)
        return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET ? HOST_LOOPBACK : HOST_ADDRESS;
    if (inet_pton(AF_INET6, host, &v6) == 1)
        return memcmp(&v6, &in6addr_loopback, sizeof v6) == 0 ? HOST_LOOPBACK : HOST_ADDRESS;
    return strcasecmp(host, "localhost") == 0 ? HOST_LOOPBACK : HOST_NAME;
}

static bool check_token(const struct gate *gate, bool is_loopback, struct error *error)
{
    static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.~+/=";
    if (!gate->token)
        return (is_loopback && !gate->public_host) ||
               FAIL(error, "a station that other machines can reach needs a token; give --token-file, or set "
                           "$PIXGAUGE_TOKEN");
    return (strlen(gate->token) >= MIN_TOKEN_LENGTH && !gate->token[strspn(gate->token, allowed)]) ||
           FAIL(error,
                "the token must be at least %d letters and digits; make one with `openssl rand -hex 24`",
                MIN_TOKEN_LENGTH);
}

bool gate_listen(const struct gate *gate, const char *address, struct listener *listener, struct error *error)
{
    char host[MAX_HOST_LENGTH + 1];
    const char *port = split_host(address, host);
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found = NULL;
    int64_t number = 0;
    if (!check_token(gate, kind_of(host) == HOST_LOOPBACK, error))
        return false;
    if (*port != ':' || !number_parse_whole(port + 1, DECIMAL_POINT, 0, UINT16_MAX, &number, error) ||
        getaddrinfo(strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host, port + 1, &hints, &found) != 0)
        return FAIL(error, "--listen: \"%s\" is no address and port; write it as 127.0.0.1:8080", address);
    const int yes = 1;
    char bound_port[16] = "";
    listener->socket = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const bool ok = listener->socket >= 0 &&
                    setsockopt(listener->socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
                    bind(listener->socket, found->ai_addr, found->ai_addrlen) == 0 &&
                    listen(listener->socket, BACKLOG) == 0 &&
                    getsockname(listener->socket, found->ai_addr, &found->ai_addrlen) == 0 &&
                    getnameinfo(found->ai_addr, found->ai_addrlen, NULL, 0, bound_port, sizeof bound_port,
                                NI_NUMERICSERV) == 0;
    if (!ok)
        error_format(
            error, "cannot listen on %s: %s; stop the program that uses it, or choose another with --listen",
            address, strerror(errno));
    if (!ok && listener->socket >= 0)
        close(listener->socket);
    snprintf(listener->url, sizeof listener->url, "http://%.*s:%s/", (int)(port - address), address,
             bound_port);
    freeaddrinfo(found);
    return ok;
}

/* A name that is not ours may be another site's, pointed at this machine to get round the browser's rules. */
static bool is_our_host(const struct gate *gate, const char *header)
{
    char host[MAX_HOST_LENGTH + 1];
    const char *port = split_host(header, host);
    if (*port && (*port != ':' || port[1 + strspn(port + 1, "0123456789")]))
        return false;
    return kind_of(host) >= (gate->token ? HOST_ADDRESS : HOST_LOOPBACK) ||
           (gate->public_host && strcasecmp(host, gate->public_host) == 0);
}

static bool is_same_origin(const struct http_request *request)
{
    const char *after_scheme = strstr(request->origin, "://");
    return after_scheme && strncmp(request->origin, "http", 4) == 0 &&
           strcasecmp(after_scheme + 3, request->host) == 0;
}

int gate_check_request(const struct gate *gate, const struct http_request *request, struct error *error)
{
    static const char json[] = "application/json";
    if (!request->host || !is_our_host(gate, request->host)) {
        error_format(error, "the station does not go by that name; use its address, or start it with --host");
        return 403;
    }
    if (request->origin && !is_same_origin(request)) {
        error_format(error, "a page from another site may not use the station; open the station's own");
        return 403;
    }
    if (request->body_length > MAX_REQUEST_BODY_BYTES) {
        error_format(error, "the request is too large; keep it under %d bytes", MAX_REQUEST_BODY_BYTES);
        return 413;
    }
    /* No other site's form can send this type. */
    if (strcmp(request->method, "POST") == 0 &&
        (!request->content_type || strncasecmp(request->content_type, json, strlen(json)) != 0)) {
        error_format(error, "send the request with Content-Type: %s", json);
        return 415;
    }
    return 0;
}

/* It takes as long however much of the guess is right. */
bool gate_token_matches(const struct gate *gate, const char *offered)
{
    if (!gate->token || !offered)
        return false;
    const size_t length = strlen(gate->token);
    size_t difference = length ^ strlen(offered);
    for (size_t i = 0; offered[i]; i++)
        difference |= (unsigned char)(offered[i] ^ gate->token[i % length]);
    return difference == 0;
}

bool gate_is_authorised(const struct gate *gate, const struct http_request *request)
{
    static const char bearer[] = "Bearer ";
    const bool has_bearer =
        request->authorization && strncasecmp(request->authorization, bearer, strlen(bearer)) == 0;
    return !gate->token || gate_token_matches(gate, has_bearer ? request->authorization + strlen(bearer)
                                                               : request->token_cookie);
}
