#include "base/checksum.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/memory.h"

/* x86 builds of the library offer these faster entries, which pick vector code at run time. */
extern XXH_errorcode XXH3_64bits_update_dispatch(XXH3_state_t *state, const void *input, size_t length)
    __attribute__((weak));
extern XXH64_hash_t XXH3_64bits_dispatch(const void *input, size_t length) __attribute__((weak));

struct checksum *checksum_start(void)
{
    XXH3_state_t *state = XXH3_createState();
    if (!state)
        memory_exhausted();
    XXH3_64bits_reset(state);
    return (struct checksum *)state;
}

void checksum_add(struct checksum *checksum, const void *bytes, size_t length)
{
    if (XXH3_64bits_update_dispatch)
        XXH3_64bits_update_dispatch((XXH3_state_t *)checksum, bytes, length);
    else
        XXH3_64bits_update((XXH3_state_t *)checksum, bytes, length);
}

uint64_t checksum_finish(struct checksum *checksum)
{
    if (!checksum)
        return 0;
    const uint64_t digest = XXH3_64bits_digest((XXH3_state_t *)checksum);
    XXH3_freeState((XXH3_state_t *)checksum);
    return digest;
}

uint64_t checksum_of(const void *bytes, size_t length)
{
    return XXH3_64bits_dispatch ? XXH3_64bits_dispatch(bytes, length) : XXH3_64bits(bytes, length);
}

bool checksum_file(const char *path, struct file_digest *digest, struct error *error)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(error, "cannot open %s: %s; check the path", path, strerror(errno));
    struct checksum *checksum = checksum_start();
    char chunk[65536];
    ssize_t got = 0;
    digest->bytes = 0;
    while ((got = read(descriptor, chunk, sizeof chunk)) > 0) {
        checksum_add(checksum, chunk, (size_t)got);
        digest->bytes += got;
    }
    const int cause = errno;
    digest->checksum = checksum_finish(checksum);
    close(descriptor);
    return got == 0 || FAIL(error, "cannot read %s: %s; check the disk", path, strerror(cause));
}

struct checksum_text checksum_text(uint64_t checksum)
{
    struct checksum_text hex;
    snprintf(hex.text, sizeof hex.text, "%016" PRIx64, checksum);
    return hex;
}
