/* Parts of the program that need a library which is slow to load. They are loaded on first use, from
 * modules/ beside the program or from ../lib/pixgauge, and stay loaded. Any thread may ask. */
#pragma once

#include "base/error.h"

/* The table of operations that NAME.so exports as NAME_module. */
MUST_CHECK const void *module_load(const char *name, struct error *error);
