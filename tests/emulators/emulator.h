/* Instruments that speak their real protocols, acting on the simulated bench. They share no code with the
 * drivers. */
#pragma once

#include <termios.h>

#include "base/buffer.h"
#include "fixtures/sim/bench.h"

struct emulator {
    enum role role;
    const struct protocol *protocol;
    struct sim_bench *bench;
    double now_s; /* the chuck's clock, which runs fast */

    struct buffer reply;
    int errors[20]; /* the SCPI error queue */
    int error_count;
    bool is_remote;
    int selected;
    int registers[256];
};

struct protocol {
    speed_t speed; /* 0 for any */
    bool has_two_stop_bits;

    /* How many of the bytes make up the first whole request; 0 if it has not all come. */
    size_t (*request_length)(const unsigned char *bytes, size_t count);

    /* The request is followed by a NUL. */
    void (*answer)(struct emulator *self, char *request, size_t length);
};

extern const struct protocol e3631a_protocol;
extern const struct protocol meter_protocol;
extern const struct protocol keithley_protocol;
extern const struct protocol board_protocol;
extern const struct protocol wheel_protocol;
extern const struct protocol shutter_protocol;
extern const struct protocol tc720_protocol;
extern const struct protocol bridge_protocol;

size_t length_to_carriage_return(const unsigned char *bytes, size_t count);
