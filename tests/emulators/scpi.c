/* The supply, the meter, the current source and the sensor board. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/names.h"
#include "tests/emulators/emulator.h"

enum { UNDEFINED_HEADER = -113, OUT_OF_RANGE = -222, IN_LOCAL = 550, OUTPUT_OFF = 803, DEVICE_CLEAR = 3 };

struct message {
    const char *header, *parameters;
};

static size_t length_to(const unsigned char *bytes, size_t count, int ending)
{
    const unsigned char *end = memchr(bytes, ending, count);
    if (count > 0 && bytes[0] == DEVICE_CLEAR)
        return 1;
    return end ? (size_t)(end - bytes) + 1 : 0;
}

static size_t length_to_line_feed(const unsigned char *bytes, size_t count)
{
    return length_to(bytes, count, '\n');
}

size_t length_to_carriage_return(const unsigned char *bytes, size_t count)
{
    return length_to(bytes, count, '\r');
}

static void queue_error(struct emulator *self, int code)
{
    if (self->error_count < (int)COUNT_OF(self->errors))
        self->errors[self->error_count++] = code;
}

static bool is(struct message message, const char *header)
{
    return strcasecmp(message.header, header) == 0;
}

/* Splits the request, and answers it if every SCPI instrument would. True if that was all. */
static bool answer_common(struct emulator *self, char *request, const char *identity, const char *ending,
                          struct message *message)
{
    request[strcspn(request, "\r\n")] = '\0';
    message->header = strsep(&request, " ");
    message->header += *message->header == ':';
    message->parameters = request ? request : "";
    if (is(*message, "*IDN?")) {
        buffer_format(&self->reply, "%s%s", identity, ending);
    } else if (is(*message, "SYST:ERR?")) {
        const int code = self->error_count > 0 ? self->errors[0] : 0;
        buffer_format(&self->reply, "%+d,\"%s\"%s", code, code ? "Error" : "No error", ending);
        self->error_count -= self->error_count > 0;
        memmove(self->errors, self->errors + 1, self->error_count * sizeof *self->errors);
    } else if (is(*message, "*CLS")) {
        self->error_count = 0;
    } else if (is(*message, "SYST:REM")) {
        self->is_remote = true;
    } else {
        return *message->header == DEVICE_CLEAR || !*message->header;
    }
    return true;
}

static void set_in_range(struct emulator *self, double *setting, double value, double least, double most)
{
    if (value < least || value > most)
        queue_error(self, OUT_OF_RANGE);
    else
        *setting = value;
}

static const char *const output_names[] = {"P6V", "P25V", "N25V", NULL};

/* The bench is wired with each rail on the first free output that can give its voltage. Outputs that are not
 * wired use the last slots of the state. */
static int rail_on_output(const struct profile *profile, int output)
{
    bool is_p6v_taken = false;
    for (int rail = 0; rail < profile->supply_count; rail++) {
        const double volts = profile->supplies[rail].volts;
        int wired = volts > 6 || is_p6v_taken;
        if (volts < 0)
            wired = 2;
        is_p6v_taken |= wired == 0;
        if (wired == output)
            return rail;
    }
    return MAX_SUPPLIES - 1 - output;
}

static void apply(struct emulator *self, const char *parameters)
{
    static const double least_volts[] = {0, 0, -25.75};
    static const double most_volts[] = {6.18, 25.75, 0};
    char name[8] = "";
    memcpy(name, parameters, strcspn(parameters, ",") % sizeof name);
    const int output = name_index(name, output_names);
    char *rest = strchr(parameters, ',');
    if (output < 0 || !rest) {
        queue_error(self, OUT_OF_RANGE);
        return;
    }
    const int rail = rail_on_output(self->bench->profile, output);
    set_in_range(self, &self->bench->state->rail_volts[rail], strtod(rest + 1, &rest), least_volts[output],
                 most_volts[output]);
    set_in_range(self, &self->bench->state->rail_limit_ma[rail], *rest ? strtod(rest + 1, NULL) * 1000 : -1,
                 0, output ? 1030 : 5150);
}

/* A supply that is out of calibration gives other volts than it was set to. */
static double supply_gain(void)
{
    const char *gain = getenv("EMULATED_SUPPLY_GAIN");
    return gain ? strtod(gain, NULL) : 1;
}

static void answer_supply(struct emulator *self, char *request, size_t length)
{
    struct sim_state *state = self->bench->state;
    const struct profile *profile = self->bench->profile;
    struct message message;
    (void)length;
    if (answer_common(self, request, "HEWLETT-PACKARD,E3631A,0,3.2-6.0-2.0", "\r\n", &message))
        return;
    const int named = name_index(message.parameters, output_names);
    const char *summary = "STAT:QUES:INST:ISUM";
    if (!self->is_remote) {
        queue_error(self, IN_LOCAL);
    } else if (is(message, "APPL")) {
        apply(self, message.parameters);
    } else if (is(message, "APPL?") && named >= 0) {
        const int rail = rail_on_output(profile, named);
        buffer_format(&self->reply, "\"%f,%f\"\r\n", state->rail_volts[rail],
                      state->rail_limit_ma[rail] / 1000);
    } else if (is(message, "INST") && named >= 0) {
        self->selected = named;
    } else if (is(message, "OUTP")) {
        state->supply_is_on = strcmp(message.parameters, "ON") == 0;
    } else if (is(message, "OUTP?")) {
        buffer_format(&self->reply, "%d\r\n", state->supply_is_on);
    } else if (is(message, "MEAS:VOLT?") || is(message, "MEAS:CURR?")) {
        const struct electrical reading =
            sim_bench_rail(self->bench, rail_on_output(profile, self->selected));
        buffer_format(&self->reply, "%+.8E\r\n",
                      is(message, "MEAS:VOLT?") ? reading.volts * supply_gain() : reading.current_ma / 1000);
    } else if (strncmp(message.header, summary, strlen(summary)) == 0) {
        const int rail = rail_on_output(profile, (message.header[strlen(summary)] + 2) % 3);
        buffer_format(&self->reply, "%d\r\n",
                      state->supply_is_on * (2 - sim_bench_rail(self->bench, rail).at_limit));
    } else {
        queue_error(self, UNDEFINED_HEADER);
    }
}

static void answer_meter(struct emulator *self, char *request, size_t length)
{
    struct message message;
    (void)length;
    if (answer_common(self, request, "HEWLETT-PACKARD,34401A,0,10-5-2", "\r\n", &message))
        return;
    if (self->is_remote && is(message, "MEAS:CURR:DC?"))
        buffer_format(&self->reply, "%+.8E\r\n", sim_bench_rail(self->bench, 0).current_ma / 1000);
    else
        queue_error(self, self->is_remote ? UNDEFINED_HEADER : IN_LOCAL);
}

static void answer_source(struct emulator *self, char *request, size_t length)
{
    static const char *const accepted[] = {"SOUR:FUNC", "SOUR:CURR:RANG:AUTO", "SENS:FUNC", "FORM:ELEM",
                                           NULL};
    struct sim_source *source =
        self->role == ROLE_LAMP ? &self->bench->state->lamp : &self->bench->state->led;
    struct message message;
    (void)length;
    if (answer_common(self, request, "KEITHLEY INSTRUMENTS INC.,MODEL 2400,1248014,C30", "\n\r", &message))
        return;
    if (is(message, "SOUR:CURR")) {
        set_in_range(self, &source->current_ma, strtod(message.parameters, NULL) * 1000, -1050, 1050);
    } else if (is(message, "SENS:VOLT:PROT")) {
        set_in_range(self, &source->max_volts, strtod(message.parameters, NULL), -210, 210);
    } else if (is(message, "SOUR:CURR?") || is(message, "SENS:VOLT:PROT?")) {
        buffer_format(&self->reply, "%+.6E\n\r",
                      is(message, "SOUR:CURR?") ? source->current_ma / 1000 : source->max_volts);
    } else if (is(message, "OUTP")) {
        source->is_on = strcmp(message.parameters, "ON") == 0;
    } else if (is(message, "OUTP?")) {
        buffer_format(&self->reply, "%d\n\r", source->is_on);
    } else if (is(message, "READ?") && source->is_on) {
        const struct electrical reading = sim_bench_source(self->bench, self->role);
        buffer_format(&self->reply, "%+.6E,%+.6E,+9.910000E+37,+8.039714E+03,%+.6E\n\r", reading.volts,
                      source->current_ma / 1000, 34820.0 + 8 * reading.at_limit);
    } else if (name_index(message.header, accepted) < 0) {
        queue_error(self, is(message, "READ?") ? OUTPUT_OFF : UNDEFINED_HEADER);
    }
}

static void send_lines(struct emulator *self, int count)
{
    struct frame lines = self->bench->sensor->read_lines(self->bench, count);
    const size_t bytes = frame_row_bytes(&lines.format) * count;
    const uint32_t crc = (uint32_t)crc32_z(0, lines.samples, bytes);
    buffer_format(&self->reply, "#7%07zu", bytes + sizeof crc);
    buffer_add(&self->reply, lines.samples, bytes);
    buffer_add(&self->reply, &crc, sizeof crc);
    buffer_add_byte(&self->reply, '\n');
    frame_free(&lines);
}

static void answer_board(struct emulator *self, char *request, size_t length)
{
    static const char *const headers[] = {"CLOC:STAT",    "READ:MODE",     "READ:STOP", "EXP:TIME",
                                          "STR:WIDT",     "CLOC:FREQ",     "LINE:PER",  "LED:RED:TIME",
                                          "LED:GRE:TIME", "LED:BLUE:TIME", "LED:HOLD",  NULL};
    static const double largest[BOARD_SETTINGS] = {1, 2, 1, 10, 5000, 10, 1000, 45, 45, 45, 3};
    struct message message;
    char stem[32] = "";
    (void)length;
    if (answer_common(self, request, "EMULATED,SENSOR-BOARD,0,1.0", "\n", &message))
        return;
    memcpy(stem, message.header, strcspn(message.header, "?") % sizeof stem);
    /* One command has a second spelling, as a board of another make might. */
    const int setting = strcmp(stem, "SHUTTER") == 0 ? BOARD_EXPOSURE_S : name_index(stem, headers);
    const double value = strtod(message.parameters, NULL);
    if (is(message, "LINE:DATA?") && value >= 1 && value <= 4096)
        send_lines(self, (int)value);
    else if (setting < 0)
        queue_error(self, UNDEFINED_HEADER);
    else if (strchr(message.header, '?'))
        buffer_format(&self->reply, "%.9g\n", self->bench->state->board[setting]);
    else
        set_in_range(self, &self->bench->state->board[setting], value, 0, largest[setting]);
}

const struct protocol e3631a_protocol = {B9600, true, length_to_line_feed, answer_supply};
const struct protocol meter_protocol = {B9600, true, length_to_line_feed, answer_meter};
const struct protocol keithley_protocol = {B9600, false, length_to_carriage_return, answer_source};
const struct protocol board_protocol = {B460800, false, length_to_line_feed, answer_board};
