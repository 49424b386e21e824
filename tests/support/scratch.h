/* A folder of a test's own, as its cmocka state. */
#pragma once

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

struct scratch {
    struct pool pool;
    const char *folder;
};

static inline const char *scratch_path(struct scratch *scratch, const char *name)
{
    return pool_format(&scratch->pool, "%s/%s", scratch->folder, name);
}

static inline int scratch_make(void **state)
{
    struct scratch *scratch = *state = memory_zeroed(1, sizeof *scratch);
    scratch->folder = mkdtemp(pool_text(&scratch->pool, "/tmp/pixgauge-test-XXXXXX"));
    return scratch->folder ? 0 : -1;
}

static inline int scratch_remove_entry(const char *path, const struct stat *status, int type,
                                       struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    return remove(path);
}

static inline int scratch_remove(void **state)
{
    struct scratch *scratch = *state;
    const int status = nftw(scratch->folder, scratch_remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    pool_free(&scratch->pool);
    free(scratch);
    return status;
}

#define TEST_IN_SCRATCH(name) cmocka_unit_test_setup_teardown(name, scratch_make, scratch_remove)
