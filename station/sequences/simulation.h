/* Which simulated unit goes into the simulated socket. */
#pragma once

#include "fixtures/sim/unit.h"
#include "station/sequences/tester.h"

/* Refuses an unknown defect, and any of the simulation's options on a real rig. */
MUST_CHECK bool simulation_check(const struct tester *tester, struct error *error);

/* A serial always means the same unit, and one that ends in +DEFECT has that defect. Without a serial, the
 * unit follows from its place in the batch. */
void simulation_insert_unit(struct tester *tester, const char *serial, struct record *record);

/* The names of the recipe's tests that are meant to catch the defect; "" if it has none. */
const char *simulation_catchers(struct pool *pool, const struct recipe *recipe,
                                const struct sim_defect *defect);
