/* Which limit table a profile means. */
#pragma once

#include "devices/profile.h"

/* The pool owns its texts. */
struct limits_source {
    const char *name; /* as people are told it; NULL if the profile names no table */
    const char *path; /* NULL for a built-in table */
    const char *built_in_text;
    bool is_stand_in; /* the profile is a file, and the table that it names is not beside it */
};

/* `mode` may be NULL. Fails where the owner's table seems to be there, under a name that is not quite right.
 */
MUST_CHECK bool limits_source_find(struct pool *pool, const struct profile *profile, const char *mode,
                                   struct limits_source *source, struct error *error);
