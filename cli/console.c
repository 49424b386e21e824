#include "cli/console.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/bounds.h"
#include "base/clock.h"
#include "base/number.h"
#include "base/utf8.h"
#include "cli/interrupt.h"
#include "reports/terminal.h"
#include "station/typed_reading.h"

enum { INTERRUPT_POLL_MS = 100 };

/* A scanner's second Enter must not confirm what nobody has read. */
static const double reading_time_s = 0.5;

/* A byte at a time, so that no input waits in a buffer where poll() cannot see it. False at the end of input,
 * or on an interrupt. */
static bool read_byte(struct console *console, char *byte)
{
    while (!interrupt_requested()) {
        struct pollfd input = {STDIN_FILENO, POLLIN, 0};
        if (poll(&input, 1, INTERRUPT_POLL_MS) <= 0)
            continue;
        const ssize_t got = read(STDIN_FILENO, byte, 1);
        if (got >= 0)
            return got > 0;
        if (errno != EINTR && errno != EAGAIN) {
            struct error error;
            error_format(&error, "cannot read standard input: %s; check what is feeding the station",
                         strerror(errno));
            terminal_complain(error.message);
            console->has_failed = true;
            break;
        }
    }
    return false;
}

/* The next line, trimmed; it lasts until the next call. NULL at the end of input, or on an interrupt. One
 * that is too long for a serial is cut short, but left too long. */
static const char *read_line(struct console *console)
{
    struct buffer *line = &console->line;
    bool is_cut = false;
    char byte = 0;
    buffer_clear(line);
    while (read_byte(console, &byte) && byte != '\n') {
        if (line->length > MAX_SERIAL_BYTES)
            is_cut = true;
        else if (byte)
            buffer_add_byte(line, byte);
    }
    if (interrupt_requested() || console->has_failed || (byte != '\n' && line->length == 0))
        return NULL;
    if (is_cut)
        buffer_add_text(line, "...");
    return line->bytes && !is_cut ? utf8_trim(line->bytes) : buffer_text(line);
}

const char *console_read_serial(struct console *console, const char *prompt)
{
    const char *serial = "";
    while (serial && !*serial) {
        if (isatty(STDIN_FILENO))
            fprintf(stderr, "%s (Ctrl-D ends): ", prompt);
        serial = read_line(console);
    }
    if (!serial && isatty(STDIN_FILENO))
        fputc('\n', stderr);
    return serial;
}

static const char *prompt_for_line(struct console *console, const char *request, const char *action)
{
    const struct terminal terminal = terminal_of(stderr);
    terminal_format(&terminal, INK_WARN, "%s, then %s: ", request, action);
    const char *line = read_line(console);
    if (!line || !isatty(STDIN_FILENO))
        fputc('\n', stderr);
    return line;
}

static bool ask_to_act(struct console *console, const char *request)
{
    const char *line = NULL;
    /* Text here is likely the next unit's serial, which must not pass for a confirmation. */
    while ((line = prompt_for_line(console, request, "press Enter")) && *line)
        terminal_complain("that was not Enter alone; do as asked first");
    return line != NULL;
}

/* What is typed instead of Enter alone. */
static const char *prompt_to_confirm(struct console *console, double value)
{
    char request[128];
    snprintf(request, sizeof request, "Check that the instrument shows %s", number_exact(value).text);
    for (;;) {
        const double asked_s = clock_monotonic_s();
        const char *line = prompt_for_line(console, request, "press Enter, or type the right value");
        if (!line || *line || !isatty(STDIN_FILENO) || clock_monotonic_s() - asked_s >= reading_time_s)
            return line;
    }
}

static bool ask_for_value(struct console *console, const char *request, double *answer)
{
    const char *line = prompt_for_line(console, request, "type it");
    while (line) {
        struct error error;
        if (!typed_reading_parse(line, answer, &error)) {
            terminal_complain(error.message);
            line = prompt_for_line(console, request, "type it");
            continue;
        }
        if (!isatty(STDIN_FILENO) && !typed_reading_could_be_scan(line))
            return true;
        line = prompt_to_confirm(console, *answer);
        if (line && !*line)
            return true;
    }
    return false;
}

static bool ask(struct attendant *self, const char *request, double *answer)
{
    struct console *console = (struct console *)self;
    terminal_progress(NULL);
    return answer ? ask_for_value(console, request, answer) : ask_to_act(console, request);
}

static void tell(struct attendant *self, const char *message)
{
    (void)self;
    terminal_complain(message);
}

static void show_step(struct attendant *self, const char *step, int number, int count)
{
    enum { BAR_CELLS = 20 };
    char text[128];
    (void)self;
    snprintf(text, sizeof text, "[%-*.*s] %s", BAR_CELLS, BAR_CELLS * number / count, "####################",
             step);
    terminal_progress(text);
}

static bool wants_abort(struct attendant *self)
{
    (void)self;
    return interrupt_requested();
}

static void tell_at_exit(struct attendant *self, const char *message)
{
    (void)self;
    fprintf(stderr, "%s\n", message);
}

struct attendant console_bystander(void)
{
    return (struct attendant){.tell = tell, .wants_abort = wants_abort, .tell_at_exit = tell_at_exit};
}

struct console console_create(void)
{
    struct console console = {.attendant = console_bystander()};
    console.attendant.ask = ask;
    console.attendant.show_step = show_step;
    return console;
}

void console_free(struct console *console)
{
    buffer_free(&console->line);
}
