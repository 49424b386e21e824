#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *extend(struct buffer *buffer, size_t length)
{
    const size_t needed = buffer->length + length + 1;
    if (!buffer->bytes || needed > buffer->capacity) {
        buffer->capacity = needed * 2;
        buffer->bytes = memory_resize(buffer->bytes, buffer->capacity, 1);
    }
    char *end = buffer->bytes + buffer->length;
    buffer->length += length;
    end[length] = '\0';
    return end;
}

void buffer_add(struct buffer *buffer, const void *bytes, size_t length)
{
    if (length > 0)
        memcpy(extend(buffer, length), bytes, length);
}

void buffer_add_byte(struct buffer *buffer, int byte)
{
    *extend(buffer, 1) = (char)byte;
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_format(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length <= 0)
        return;
    va_start(arguments, format);
    vsnprintf(extend(buffer, (size_t)length), (size_t)length + 1, format, arguments);
    va_end(arguments);
}

void buffer_add_item(struct buffer *buffer, const char *separator, const char *item)
{
    if (buffer->length > 0)
        buffer_add_text(buffer, separator);
    buffer_add_text(buffer, item);
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->bytes ? buffer->bytes : "";
}

void buffer_clear(struct buffer *buffer)
{
    buffer->length = 0;
    if (buffer->bytes)
        buffer->bytes[0] = '\0';
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}

char *buffer_finish(struct buffer *buffer, struct pool *pool)
{
    char *text = pool_span(pool, buffer_text(buffer), buffer->length);
    buffer_free(buffer);
    return text;
}
