/* The input's first byte picks a driver and one of its operations, and the rest is what the instrument sends.
 */
#include <fcntl.h>
#include <libserialport.h>
#include <string.h>
#include <unistd.h>

#include "fixtures/instruments/drivers.h"
#include "tests/fuzz/fuzz.h"

/* These stand in for the library's own. */
struct sp_port {
    const uint8_t *bytes;
    size_t left;
};

enum sp_return sp_nonblocking_read(struct sp_port *port, void *buf, size_t count)
{
    count = count < port->left ? count : port->left;
    memcpy(buf, port->bytes, count);
    port->bytes += count;
    port->left -= count;
    return count > 0 ? (enum sp_return)count : SP_ERR_FAIL;
}

enum sp_return sp_nonblocking_write(struct sp_port *port, const void *buf, size_t count)
{
    (void)port;
    (void)buf;
    return (enum sp_return)count;
}

enum sp_return sp_flush(struct sp_port *port, enum sp_buffer buffers)
{
    (void)port;
    (void)buffers;
    return SP_OK;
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
    struct sp_port port = {input->bytes + 1, input->length - 1};
    struct room room = {&(struct attendant){.wants_abort = never_aborts}, .has_virtual_clock = true};
    struct instrument instrument = {.driver = drivers[input->bytes[0] % COUNT_OF(drivers)], .room = &room};
    instrument.link = (struct link){&port, open("/dev/null", O_RDWR | O_CLOEXEC), -1, &room, 9600, 0.001};
    (input->bytes[0] & COUNT_OF(drivers) ? command : read_from)(&instrument, &error);
    close(instrument.link.descriptor);
}
