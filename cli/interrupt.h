/* SIGINT, SIGTERM, SIGQUIT and their like as a request to stop, so that the program can leave in order. */
#pragma once

#include <stdbool.h>

/* From now on those signals set the flag and cut a blocking call short. */
void interrupt_catch(void);

/* Ctrl-Z would leave a unit powered and heated with nothing watching it. */
void interrupt_forbid_suspending(bool is_forbidden);

bool interrupt_requested(void);
