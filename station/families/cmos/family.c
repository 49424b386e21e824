/* Camera sensors, with or without registers and an image processor. */
#include "fixtures/rigs/idle.h"
#include "fixtures/sim/cmos/sensor.h"
#include "measurements/cmos/cmos.h"
#include "station/families/cmos/sequence.h"
#include "station/families/list.h"

static const struct idle_state idle = {.output_count = 0};

const struct family cmos_family = {
    .name = "cmos",
    .example_signal = "bits = 10",
    .example_rig = "station/families/cmos/bench.ini",
    .methods = &cmos_methods,
    .sequence = &cmos_sequence,
    .idle = &idle,
    .simulator = &sim_cmos,
};
