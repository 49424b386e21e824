/* XXH3, 64 bits, as `xxhsum -H3` prints it. It finds damage and mix-ups, not forgery. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct checksum;

struct checksum *checksum_start(void);
void checksum_add(struct checksum *checksum, const void *bytes, size_t length);

/* Also frees it. NULL gives 0. */
uint64_t checksum_finish(struct checksum *checksum);

uint64_t checksum_of(const void *bytes, size_t length);

struct file_digest {
    int64_t bytes;
    uint64_t checksum;
};

MUST_CHECK bool checksum_file(const char *path, struct file_digest *digest, struct error *error);

struct checksum_text {
    char text[17];
};

struct checksum_text checksum_text(uint64_t checksum);
