/* Spreads independent jobs over the cores. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* Calls job(context, i) for each i below `count`, starting them in order, and returns when all are done. The
 * jobs have the caller's locale, and are inside its memory_attempt(). */
void parallel_for(size_t count, void (*job)(void *context, size_t index), void *context);

/* pthread_create() with signals blocked, so that they reach the thread that is waiting for them. */
bool parallel_start(pthread_t *thread, void *(*body)(void *), void *argument);
