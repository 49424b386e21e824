/* The temperature controller. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/emulators/emulator.h"

enum { REQUEST_BYTES = 10 };

static long hex_field(const char *text, int digits)
{
    char field[8];
    snprintf(field, sizeof field, "%.*s", digits, text);
    return strtol(field, NULL, 16);
}

static long add_up(const char *text, int count)
{
    long sum = 0;
    while (count-- > 0)
        sum += *text++;
    return sum & 0xFF;
}

static long perform(struct emulator *self, long command, int16_t value)
{
    struct sim_state *state = self->bench->state;
    const double now_c = sim_bench_chuck_c(self->bench, self->now_s);
    switch (command) {
    case 0x00:
        return 9625;
    case 0x01:
        return lround(now_c * 100);
    case 0x1C:
        state->chuck_target_c = value / 100.0;
        return value;
    case 0x50:
        return lround(state->chuck_target_c * 100);
    case 0x30:
        state->chuck_is_on = value;
        return value;
    case 0x64:
        return state->chuck_is_on;
    case 0x31: /* kept inverted, since EEPROM writes start enabled */
        self->selected = !value;
        return value;
    case 0x65:
        return !self->selected;
    default:
        return value;
    }
}

static void answer(struct emulator *self, char *request, size_t length)
{
    char digits[8];
    if (length != REQUEST_BYTES || request[0] != '*' || hex_field(request + 7, 2) != add_up(request + 1, 6)) {
        buffer_add_text(&self->reply, "*XXXX60^");
        return;
    }
    snprintf(digits, sizeof digits, "%04lx",
             perform(self, hex_field(request + 1, 2), (int16_t)hex_field(request + 3, 4)) & 0xFFFF);
    buffer_format(&self->reply, "*%s%02lx^", digits, add_up(digits, 4));
}

const struct protocol tc720_protocol = {B230400, false, length_to_carriage_return, answer};
