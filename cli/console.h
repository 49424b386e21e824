/* The person at the terminal, or the program at the other end of standard input. */
#pragma once

#include "base/attendant.h"
#include "base/buffer.h"

struct console {
    struct attendant attendant;
    struct buffer line;
    bool has_failed; /* input could not be read, so its end is not the end of the batch */
};

/* Is told on standard error and aborts on an interrupt, but cannot be asked anything. */
struct attendant console_bystander(void);

struct console console_create(void);
void console_free(struct console *console);

/* The next line that is not empty, prompting if a person is typing. */
const char *console_read_serial(struct console *console, const char *prompt);
