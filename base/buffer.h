/* Bytes that grow, always followed by a NUL. Start from {0}. */
#pragma once

#include "base/memory.h"

struct buffer {
    char *bytes;
    size_t length;
    size_t capacity;
};

void buffer_add(struct buffer *buffer, const void *bytes, size_t length);
void buffer_add_byte(struct buffer *buffer, int byte);
void buffer_add_text(struct buffer *buffer, const char *text);
void buffer_format(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds an item to a list, with `separator` in front unless it is the first. */
void buffer_add_item(struct buffer *buffer, const char *separator, const char *item);

NEVER_NULL const char *buffer_text(const struct buffer *buffer);
void buffer_clear(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

/* Moves the contents into the pool and frees the buffer. */
NEVER_NULL char *buffer_finish(struct buffer *buffer, struct pool *pool);
