#include "base/memory.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pool_block {
    struct pool_block *older;
    max_align_t bytes[];
};

/* The thread's innermost attempt. Allocation is everywhere, so it cannot be passed down. In any other
 * model the loader would allocate it on first use, and abort if it could not. */
// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
static _Thread_local jmp_buf *way_out __attribute__((tls_model("initial-exec")));

bool memory_attempt(void (*work)(void *context), void *context)
{
    jmp_buf *const outer = way_out;
    jmp_buf here;
    if (setjmp(here)) {
        way_out = outer;
        return false;
    }
    way_out = &here;
    work(context);
    way_out = outer;
    return true;
}

bool memory_is_in_attempt(void)
{
    return way_out != NULL;
}

void memory_exhausted(void)
{
    if (way_out)
        longjmp(*way_out, 1);
    fputs("pixgauge: out of memory; close other programs and try again\n", stderr);
    exit(2);
}

static size_t total_bytes(size_t count, size_t size)
{
    if (size != 0 && count > SIZE_MAX / 2 / size)
        memory_exhausted();
    const size_t bytes = count * size;
    return bytes > 0 ? bytes : 1;
}

void *memory_zeroed(size_t count, size_t size)
{
    void *block = calloc(1, total_bytes(count, size));
    if (!block)
        memory_exhausted();
    return block;
}

void *memory_resize(void *block, size_t count, size_t size)
{
    void *resized = realloc(block, total_bytes(count, size));
    if (!resized)
        memory_exhausted();
    return resized;
}

void *pool_zeroed(struct pool *pool, size_t count, size_t size)
{
    struct pool_block *block = memory_zeroed(1, sizeof *block + total_bytes(count, size));
    block->older = pool->newest;
    pool->newest = block;
    return block->bytes;
}

void *pool_copy(struct pool *pool, const void *items, size_t count, size_t size)
{
    void *copy = pool_zeroed(pool, count, size);
    return count > 0 ? memcpy(copy, items, count * size) : copy;
}

char *pool_span(struct pool *pool, const char *text, size_t length)
{
    return memcpy(pool_zeroed(pool, length + 1, 1), text, length);
}

char *pool_text(struct pool *pool, const char *text)
{
    return text ? pool_span(pool, text, strlen(text)) : NULL;
}

char *pool_format(struct pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    const size_t size = length > 0 ? (size_t)length + 1 : 1;
    char *text = pool_zeroed(pool, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void *pool_grow(struct pool *pool, void *items, size_t count, size_t size)
{
    /* The capacity is implied: the count rounded up to a power of two. */
    if (count == 0)
        return pool_zeroed(pool, 1, size);
    if ((count & (count - 1)) != 0)
        return items;
    return memcpy(pool_zeroed(pool, count * 2, size), items, count * size);
}

void pool_free(struct pool *pool)
{
    struct pool_block *block = pool->newest;
    pool->newest = NULL;
    while (block) {
        struct pool_block *older = block->older;
        free(block);
        block = older;
    }
}
