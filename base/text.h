/* The one way in for text that users bring. Whatever saved it, it comes out as UTF-8 with "\n" line
 * ends and no byte-order mark. */
#pragma once

#include "base/memory.h"

/* `origin` names the text in messages. The result belongs to the pool. */
MUST_CHECK char *text_decode(struct pool *pool, const char *origin, const void *bytes, size_t length,
                             struct error *error);

MUST_CHECK char *text_read(struct pool *pool, const char *path, size_t max_bytes, struct error *error);

/* For a typed word or a folder's name: UTF-8 stays exactly as it is, and anything else is decoded as well
 * as can be. NULL stays NULL. */
const char *text_from_system(struct pool *pool, const char *text);

/* Cuts off the next line, in place, and advances *rest. NULL at the end. */
char *text_next_line(char **rest);
