/* The input's first byte picks a driver and one of its operations, and the rest is what the instrument sends.
 */
#include <string.h>

#include "fixtures/instruments/drivers.h"
#include "tests/fuzz/fuzz.h"

struct script {
    const uint8_t *bytes;
    size_t left;
};

static ssize_t read_script(struct link *link, void *bytes, size_t count, int wait_ms)
{
    struct script *script = link->state;
    (void)wait_ms;
    count = count < script->left ? count : script->left;
    memcpy(bytes, script->bytes, count);
    script->bytes += count;
    script->left -= count;
    return count > 0 ? (ssize_t)count : -1;
}

static ssize_t write_nowhere(struct link *link, const void *bytes, size_t count, int wait_ms)
{
    (void)link;
    (void)bytes;
    (void)wait_ms;
    return (ssize_t)count;
}

static void keep_input(struct link *link)
{
    (void)link;
}

static bool never_aborts(struct attendant *self)
{
    (void)self;
    return false;
}

static void read_from(struct instrument *self, struct error *error)
{
    const struct driver *driver = self->driver;
    struct electrical reading;
    double value = 0;
    uint16_t samples[2];
    if (driver->supply.measure)
        driver->supply.measure(self, 0, &reading, error);
    if (driver->meter.read_current)
        driver->meter.read_current(self, &value, error);
    if (driver->source.measure)
        driver->source.measure(self, &reading, error);
    if (driver->chuck.read)
        driver->chuck.read(self, &value, error);
    if (driver->board.read_lines)
        driver->board.read_lines(self, &(struct frame){{2, 1, SAMPLE_U16}, samples}, error);
    if (driver->bus.transfer)
        driver->bus.transfer(
            self, &(struct bus_transfer){0x40, (const uint8_t *)"a", 1, (uint8_t *)samples, 2}, error);
}

static void command(struct instrument *self, struct error *error)
{
    const struct driver *driver = self->driver;
    if (driver->supply.set)
        driver->supply.set(self, 0, 1, 1, error);
    if (driver->source.set)
        driver->source.set(self, 1, 1, error);
    if (driver->wheel.move)
        driver->wheel.move(self, 1, error);
    if (driver->shutter.set)
        driver->shutter.set(self, true, error);
    if (driver->chuck.hold)
        driver->chuck.hold(self, 25, error);
    if (driver->board.set)
        driver->board.set(self, BOARD_READOUT, 0, error);
}

void fuzz_replies(const struct fuzz_input *input)
{
    static const struct driver *const drivers[] = {&keysight_e3631a, &keysight_34401a, &keithley_2400,
                                                   &thorlabs_fw102c, &thorlabs_sc10,   &te_tc720,
                                                   &nxp_sc18im70x,   &scpi_board};
    if (input->length == 0)
        return;
    struct error error;
    struct pool pool = {0};
    struct script script = {input->bytes + 1, input->length - 1};
    struct room room = {&(struct attendant){.wants_abort = never_aborts}, .has_virtual_clock = true};
    const struct link_kind scripted = {
        .read = read_script, .write = write_nowhere, .drop_input = keep_input, .advise = serial_link.advise};
    struct instrument instrument = {
        .room = &room, .link = {.kind = &scripted, .state = &script, .room = &room, .timeout_s = 0.001}};
    instrument_adopt(&instrument, drivers[input->bytes[0] % COUNT_OF(drivers)], &pool);
    (input->bytes[0] & COUNT_OF(drivers) ? command : read_from)(&instrument, &error);
    pool_free(&pool);
}
