/* A bench of emulated instruments on pseudo-terminals, and the grabber for its camera.
 *
 *   emulator serve FOLDER DEVICE DEFECT FAULT N SECONDS
 *       Links FOLDER/ROLE to each port and writes every request to FOLDER/transcript. It starts with
 *       everything left on, and the Nth request meets the fault: lost, mute, garbled, late (by SECONDS) or
 *       unplugged (for SECONDS). At the end of standard input it prints what is still on.
 *   emulator grab FOLDER DEVICE COUNT
 *       Prints frames as PGM. The first is stale, as a free-running camera's would be. */
#include <ctype.h>
#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "fixtures/images/stored.h"
#include "tests/emulators/emulator.h"

static const double chuck_speed_up = 4000;

static const struct protocol *const protocols[ROLE_COUNT] = {
    [ROLE_SUPPLY] = &e3631a_protocol, [ROLE_METER] = &meter_protocol,      [ROLE_LAMP] = &keithley_protocol,
    [ROLE_LED] = &keithley_protocol,  [ROLE_ATTENUATOR] = &wheel_protocol, [ROLE_FILTER] = &wheel_protocol,
    [ROLE_LENS] = &wheel_protocol,    [ROLE_TARGET] = &wheel_protocol,     [ROLE_SHUTTER] = &shutter_protocol,
    [ROLE_CHUCK] = &tc720_protocol,   [ROLE_BOARD] = &board_protocol,      [ROLE_BUS] = &bridge_protocol,
};

struct port {
    struct emulator emulator;
    const char *path;
    int master, slave; /* -1 while unplugged */
    struct buffer input;
    double resumes_s; /* it sends nothing, or stays unplugged, until then */
};

struct server {
    struct pool pool;
    struct port ports[ROLE_COUNT];
    FILE *transcript;
    const char *fault;
    long fault_at, requests;
    double fault_s, started_s;
    const char *faulted_role;
};

static void require(bool ok, const char *what)
{
    if (!ok) {
        perror(what);
        exit(2);
    }
}

static void plug_in(struct port *port)
{
    struct termios raw = {0};
    cfmakeraw(&raw);
    require(openpty(&port->master, &port->slave, NULL, &raw, NULL) == 0, "openpty");
    fcntl(port->master, F_SETFL, O_NONBLOCK);
    require(symlink(ttyname(port->slave), port->path) == 0, port->path);
}

static void unplug(struct port *port)
{
    unlink(port->path); /* first: another test may be given the same pseudo-terminal next */
    close(port->master);
    close(port->slave);
    port->master = port->slave = -1;
    buffer_clear(&port->input);
    buffer_clear(&port->emulator.reply);
}

static bool line_settings_match(const struct port *port)
{
    const struct protocol *protocol = port->emulator.protocol;
    struct termios line;
    return tcgetattr(port->master, &line) == 0 &&
           (!protocol->speed || cfgetospeed(&line) == protocol->speed) &&
           !(line.c_cflag & CSTOPB) == !protocol->has_two_stop_bits && !(line.c_iflag & (IXON | IXOFF));
}

/* The worst kind of damage: another digit, so that the text still looks right. */
static void garble(char *bytes, size_t count, long choice)
{
    size_t digits = 0;
    for (size_t i = 0; i < count; i++)
        digits += isdigit((unsigned char)bytes[i]) != 0;
    size_t wanted = digits ? choice % (digits < 4 ? digits : 4) : 0;
    for (size_t i = 0; i < count; i++)
        if (isdigit((unsigned char)bytes[i]) && wanted-- == 0)
            bytes[i] ^= 1;
    if (count > 0 && (digits == 0 || count > 1000))
        bytes[count / 2] ^= 0x40;
}

static void handle(struct server *server, struct port *port, char *request, size_t length)
{
    struct emulator *emulator = &port->emulator;
    const char *fault = ++server->requests == server->fault_at ? server->fault : "";
    fprintf(server->transcript, "%s\t", role_names[emulator->role]);
    for (size_t i = 0; i < length; i++)
        if (isprint((unsigned char)request[i]))
            fputc(request[i], server->transcript);
    fputc('\n', server->transcript);
    if (*fault)
        server->faulted_role = role_names[emulator->role];
    if (strcmp(fault, "late") == 0 || strcmp(fault, "unplugged") == 0)
        port->resumes_s = clock_monotonic_s() + server->fault_s;
    if (strcmp(fault, "unplugged") == 0)
        unplug(port);
    if (port->master < 0 || strcmp(fault, "lost") == 0)
        return;
    const bool is_garbled = strcmp(fault, "garbled") == 0;
    const bool expects_reply =
        !emulator->protocol->speed || memchr(request, '?', length) || emulator->role == ROLE_CHUCK;
    if (is_garbled && !expects_reply)
        garble(request, length - 1, server->requests);
    const size_t before = emulator->reply.length;
    emulator->now_s = (clock_monotonic_s() - server->started_s) * chuck_speed_up;
    emulator->protocol->answer(emulator, request, length);
    if (is_garbled && expects_reply && emulator->reply.length > before)
        garble(emulator->reply.bytes + before, emulator->reply.length - before, server->requests);
    if (strcmp(fault, "mute") == 0)
        emulator->reply.length = before;
}

static void drop_front(struct buffer *buffer, size_t count)
{
    if (buffer->length < count)
        return;
    memmove(buffer->bytes, buffer->bytes + count, buffer->length - count);
    buffer->length -= count;
}

static void serve_port(struct server *server, struct port *port)
{
    const bool may_send = clock_monotonic_s() >= port->resumes_s;
    char bytes[1024];
    if (port->master < 0 && may_send)
        plug_in(port);
    const ssize_t got = read(port->master, bytes, sizeof bytes);
    if (got > 0 && line_settings_match(port))
        buffer_add(&port->input, bytes, got);
    size_t length = 0;
    while ((length = port->emulator.protocol->request_length((const unsigned char *)buffer_text(&port->input),
                                                             port->input.length))) {
        struct buffer request = {0};
        buffer_add(&request, port->input.bytes, length);
        drop_front(&port->input, length);
        handle(server, port, request.bytes, length);
        buffer_free(&request);
    }
    struct buffer *reply = &port->emulator.reply;
    const ssize_t sent = reply->length && clock_monotonic_s() >= port->resumes_s
                             ? write(port->master, reply->bytes, reply->length)
                             : 0;
    if (sent > 0)
        drop_front(reply, sent);
}

static void serve_until_input_ends(struct server *server)
{
    for (;;) {
        struct pollfd watched[ROLE_COUNT + 1] = {[ROLE_COUNT] = {STDIN_FILENO, POLLIN, 0}};
        for (int role = 0; role < ROLE_COUNT; role++) {
            const struct port *port = &server->ports[role];
            const bool wants_to_send = port->emulator.reply.length && clock_monotonic_s() >= port->resumes_s;
            watched[role] = (struct pollfd){protocols[role] ? port->master : -1,
                                            (short)(POLLIN | (wants_to_send ? POLLOUT : 0)), 0};
        }
        poll(watched, COUNT_OF(watched), 20);
        for (int role = 0; role < ROLE_COUNT; role++)
            if (protocols[role] && (watched[role].revents || server->ports[role].master < 0))
                serve_port(server, &server->ports[role]);
        if (watched[ROLE_COUNT].revents)
            return;
    }
}

static void leave_everything_on(const struct profile *profile, struct sim_state *state)
{
    state->supply_is_on = true;
    state->board[BOARD_CLOCKS] = 1;
    (profile->family->is_line_sensor ? &state->led : &state->lamp)->is_on = true;
    state->shutter_is_open = !profile->family->is_line_sensor;
    state->chuck_is_on = strcmp(profile->family->name, "ccd") == 0;
    state->chuck_target_c = 40;
}

static void print_what_is_on(const struct server *server, const struct sim_state *state)
{
    const bool is_on[ROLE_COUNT] = {
        [ROLE_SUPPLY] = state->supply_is_on,
        [ROLE_LAMP] = state->lamp.is_on,
        [ROLE_LED] = state->led.is_on,
        [ROLE_SHUTTER] = state->shutter_is_open,
        [ROLE_CHUCK] = state->chuck_is_on,
        [ROLE_BOARD] =
            state->board[BOARD_CLOCKS] + state->board[BOARD_STROBE_US] + state->board[BOARD_LED_HOLD] > 0,
    };
    printf("%s\n", server->faulted_role ? server->faulted_role : "");
    for (int role = 0; role < ROLE_COUNT; role++)
        if (is_on[role])
            printf("%s ", role_names[role]);
    printf("\n");
}

static void serve(struct sim_bench *bench, const char *folder, char **arguments)
{
    struct server server = {.fault = arguments[1],
                            .fault_at = strtol(arguments[2], NULL, 10),
                            .fault_s = strtod(arguments[3], NULL),
                            .started_s = clock_monotonic_s()};
    struct sim_unit unit = sim_unit_typical(bench->profile, 1);
    for (const struct sim_defect *defect = sim_defects(bench->profile); defect->name; defect++)
        if (strcmp(defect->name, arguments[0]) == 0)
            sim_unit_spoil(&unit, defect);
    sim_state_reset(bench->state);
    sim_bench_insert(bench, &unit, 1);
    leave_everything_on(bench->profile, bench->state);
    server.transcript = fopen(path_join(&server.pool, folder, "transcript"), "we");
    require(server.transcript, "transcript");
    setvbuf(server.transcript, NULL, _IOLBF, 0);
    for (int role = 0; role < ROLE_COUNT; role++) {
        server.ports[role] = (struct port){{(enum role)role, protocols[role], bench},
                                           path_join(&server.pool, folder, role_names[role])};
        if (protocols[role])
            plug_in(&server.ports[role]);
    }
    puts("ready");
    fflush(stdout);
    serve_until_input_ends(&server);
    print_what_is_on(&server, bench->state);
    for (int role = 0; role < ROLE_COUNT; role++) {
        unlink(server.ports[role].path);
        buffer_free(&server.ports[role].input);
        buffer_free(&server.ports[role].emulator.reply);
    }
    fclose(server.transcript);
    pool_free(&server.pool);
}

static void grab(struct sim_bench *bench, long count)
{
    for (long i = 0; i < count; i++) {
        struct error error;
        struct frame frame = bench->sensor->read_frame(bench, LAYOUT_FULL);
        if (i == 0)
            memset(frame.samples, 1, frame_row_bytes(&frame.format) * frame.format.height / 2);
        printf("P5\n%d %d\n%.0f\n", frame.format.width, frame.format.height, frame.format.full_scale);
        require(stored_write(stdout, &frame, frame.format.full_scale > UINT8_MAX ? SAMPLE_U16_BIG : SAMPLE_U8,
                             &error),
                "frame");
        frame_free(&frame);
    }
}

int main(int argc, char **argv)
{
    struct profile profile;
    struct error error = {"usage"};
    require((argc == 8 || argc == 5) && profile_load(&profile, argv[3], NULL, &error), error.message);
    const int file = open(path_join(&profile.pool, argv[2], "state"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    require(file >= 0 && ftruncate(file, sizeof(struct sim_state)) == 0, "state");
    struct sim_state *state = mmap(NULL, sizeof *state, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    require(state != MAP_FAILED, "state");
    struct sim_bench *bench = sim_bench_create(&profile, state);
    if (strcmp(argv[1], "serve") == 0)
        serve(bench, argv[2], argv + 4);
    else
        grab(bench, strtol(argv[4], NULL, 10));
    sim_bench_free(bench);
    profile_free(&profile);
    return 0;
}
