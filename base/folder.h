/* What a folder holds. */
#pragma once

#include "base/memory.h"

/* The names that are not hidden, sorted and NULL-ended. None if the folder cannot be read. */
NEVER_NULL const char *const *folder_list(struct pool *pool, const char *folder);
