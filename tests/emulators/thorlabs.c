/* The filter wheel and the shutter. */
#include <stdlib.h>
#include <string.h>

#include "tests/emulators/emulator.h"

enum { SLOTS = 6 };

static const char unknown[] = "Command error CMD_NOT_DEFINED\n\r";

static void echo(struct emulator *self, char *request, size_t length)
{
    buffer_add(&self->reply, request, length);
    request[length - 1] = '\0';
}

static void answer_wheel(struct emulator *self, char *request, size_t length)
{
    int *position = &self->bench->state->wheels[self->role];
    echo(self, request, length);
    const long asked = strncmp(request, "pos=", 4) == 0 ? strtol(request + 4, NULL, 10) : -1;
    if (strcmp(request, "*idn?") == 0)
        buffer_add_text(&self->reply, "THORLABS FW102C/FW212C Filter Wheel version 1.07\r");
    else if (strcmp(request, "pcount?") == 0 || strcmp(request, "pos?") == 0)
        buffer_format(&self->reply, "%d\r", request[1] == 'c' ? SLOTS : *position);
    else if (asked >= 1 && asked <= SLOTS)
        *position = (int)asked;
    else if (strcmp(request, "sensors=0") != 0)
        buffer_add_text(&self->reply, asked < 0 ? unknown : "Command error CMD_ARG_INVALID\n\r");
    buffer_add_text(&self->reply, "> ");
}

static void answer_shutter(struct emulator *self, char *request, size_t length)
{
    bool *is_open = &self->bench->state->shutter_is_open;
    echo(self, request, length);
    if (strcmp(request, "id?") == 0)
        buffer_add_text(&self->reply, "THORLABS SC10 VERSION 1.07\r");
    else if (strcmp(request, "ens") == 0)
        *is_open = !*is_open;
    else if (strcmp(request, "ens?") == 0 || strcmp(request, "closed?") == 0)
        buffer_format(&self->reply, "%d\r", *is_open == (request[0] == 'e'));
    else if (strcmp(request, "interlock?") == 0)
        buffer_add_text(&self->reply, "0\r");
    else if (strcmp(request, "mode=1") != 0)
        buffer_add_text(&self->reply, unknown);
    buffer_add_text(&self->reply, "> ");
}

const struct protocol wheel_protocol = {B115200, false, length_to_carriage_return, answer_wheel};
const struct protocol shutter_protocol = {B9600, false, length_to_carriage_return, answer_shutter};
