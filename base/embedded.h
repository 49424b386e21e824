/* Data files that the build puts inside the program. */
#pragma once

#include <stddef.h>

struct embedded_file {
    const char *path; /* from the root of the source tree */
    const char *text; /* followed by a NUL */
    size_t length;
};

/* Sorted by path, and ended by a NULL path. */
extern const struct embedded_file embedded_files[];

/* NULL if there is none. */
const struct embedded_file *embedded_find(const char *path);
