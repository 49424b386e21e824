/* A file that appears whole or not at all: it is written beside its place, synced, then renamed. */
#pragma once

#include <stdio.h>

#include "base/memory.h"

struct output {
    struct pool pool;
    FILE *stream;
    const char *path;
    const char *temporary; /* NULL for a pipe or device, which is written directly */
};

/* "-" is standard output. Follow success with exactly one commit or discard. Only the second will replace an
 * SQLite database. */
MUST_CHECK bool output_open(struct output *output, const char *path, struct error *error);
MUST_CHECK bool output_open_database(struct output *output, const char *path, struct error *error);

/* Reports any earlier write to the stream that failed. */
MUST_CHECK bool output_commit(struct output *output, struct error *error);
void output_discard(struct output *output);

/* Commits if `ok`, and discards otherwise. */
MUST_CHECK bool output_finish(struct output *output, bool ok, struct error *error);

MUST_CHECK bool output_write_file(const char *path, const void *bytes, size_t length, struct error *error);

/* Makes a rename or a new file inside the folder survive a loss of power. */
void output_sync_folder(const char *folder);
