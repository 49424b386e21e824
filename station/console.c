#include "station/console.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "base/bounds.h"
#include "base/interrupt.h"
#include "base/number.h"
#include "base/utf8.h"
#include "reports/terminal.h"

enum { INTERRUPT_POLL_MS = 100 };

/* A byte at a time, so that no input waits in a buffer where poll() cannot see it. */
/* The next line, trimmed; it lasts until the next call. NULL at the end of input, or on an interrupt. */
static const char *console_read_line(struct console *console)
{
    buffer_clear(&console->line);
    while (!interrupt_requested()) {
        struct pollfd input = {STDIN_FILENO, POLLIN, 0};
        char byte = 0;
        if (poll(&input, 1, INTERRUPT_POLL_MS) <= 0)
            continue;
        const ssize_t got = read(STDIN_FILENO, &byte, 1);
        if (got < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (got <= 0 && console->line.length == 0)
            return NULL;
        if (got <= 0 || byte == '\n')
            return console->line.bytes ? utf8_trim(console->line.bytes) : "";
        if (console->line.length == MAX_SERIAL_BYTES) {
            terminal_complain(
                "a line of input is too long to be a serial; check what is feeding the station");
            return NULL;
        }
        if (byte)
            buffer_add_byte(&console->line, byte);
    }
    return NULL;
}

const char *console_read_serial(struct console *console)
{
    const char *serial = "";
    while (serial && !*serial) {
        if (isatty(STDIN_FILENO))
            fputs("Insert a unit and scan its serial (Ctrl-D ends): ", stderr);
        serial = console_read_line(console);
    }
    if (!serial && isatty(STDIN_FILENO))
        fputc('\n', stderr);
    return serial;
}

static bool ask(struct attendant *self, const char *request, double *answer)
{
    const struct terminal terminal = terminal_of(stderr);
    terminal_progress(NULL);
    for (;;) {
        struct error error;
        terminal_format(&terminal, INK_WARN, "%s, then %s: ", request, answer ? "type it" : "press Enter");
        const char *line = console_read_line((struct console *)self);
        if (!line || !isatty(STDIN_FILENO))
            fputc('\n', stderr);
        if (!line)
            return false;
        /* Text here is likely the next unit's serial, which must not pass for a confirmation. */
        if (answer ? number_parse(line, DECIMAL_PROBABLY_POINT, answer, &error)
                   : !*line || FAIL(&error, "that was not Enter alone; do as asked first"))
            return true;
        terminal_complain(error.message);
    }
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

struct console console_create(void)
{
    return (struct console){.attendant = {ask, tell, show_step, wants_abort}};
}

void console_free(struct console *console)
{
    buffer_free(&console->line);
}
