/* SIGINT, SIGTERM, SIGHUP and SIGPIPE as a request to stop, so that the program can leave in order. */
#pragma once

#include <stdbool.h>

/* From now on those signals set the flag and cut a blocking call short. */
void interrupt_catch(void);

bool interrupt_requested(void);
