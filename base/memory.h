/* Allocation. Nothing here returns NULL: with no memory left the program says so and exits with
 * status 2, through the exit handlers that make the rig safe. Only memory_attempt() changes that. */
#pragma once

#include <stddef.h>

#include "base/error.h"

#define NEVER_NULL __attribute__((returns_nonnull))

__attribute__((noreturn)) void memory_exhausted(void);

/* Calls work(context). If memory runs out on this thread meanwhile, the work is abandoned where it stands and
 * this gives false. What it had allocated or opened is lost, and what it was changing cannot be trusted. So
 * code that allocates while it holds a lock, or in a callback of a library whose state lives on, makes an
 * attempt of its own. */
MUST_CHECK bool memory_attempt(void (*work)(void *context), void *context);

/* Whether this thread is inside one. */
bool memory_is_in_attempt(void);

/* Zeroed; release with free(). */
NEVER_NULL void *memory_zeroed(size_t count, size_t size);
NEVER_NULL void *memory_resize(void *block, size_t count, size_t size);

/* Owns everything allocated from it until pool_free(). Start from {0}. One thread at a time. */
struct pool {
    struct pool_block *newest;
};

NEVER_NULL void *pool_zeroed(struct pool *pool, size_t count, size_t size);
NEVER_NULL void *pool_copy(struct pool *pool, const void *items, size_t count, size_t size);
NEVER_NULL char *pool_span(struct pool *pool, const char *text, size_t length);
NEVER_NULL char *pool_format(struct pool *pool, const char *format, ...) PRINTF_LIKE(2, 3);

/* NULL stays NULL. */
char *pool_text(struct pool *pool, const char *text);

/* Returns the array with room for one more, zeroed, item. It must have grown only this way. */
NEVER_NULL void *pool_grow(struct pool *pool, void *items, size_t count, size_t size);

void pool_free(struct pool *pool);

/* Appends a zeroed item to a growing array, and gives its address. */
#define POOL_APPEND(pool, items, count) \
    ((items) = pool_grow(pool, items, count, sizeof *(items)), &(items)[(count)++])
