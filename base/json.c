#include "base/json.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/number.h"
#include "base/utf8.h"

static void *allocate(size_t bytes)
{
    return memory_resize(NULL, bytes, 1);
}

void json_start(void)
{
    json_set_alloc_funcs(allocate, free);
}

static json_t *made(json_t *value)
{
    if (!value)
        memory_exhausted();
    return value;
}

json_t *json_parse(const char *text)
{
    errno = 0;
    json_t *value = json_loads(text, 0, NULL);
    if (errno == ENOMEM) /* Jansson may have dropped a character, and gone on */
        memory_exhausted();
    return value;
}

json_t *json_new_object(void)
{
    return made(json_object());
}

json_t *json_new_list(void)
{
    return made(json_array());
}

json_t *json_of_text(const char *text)
{
    if (!text)
        return json_null();
    struct pool pool = {0};
    json_t *value = json_string_nocheck(utf8_is_valid(text) ? text : utf8_repair(&pool, text));
    pool_free(&pool);
    return made(value);
}

json_t *json_of_number(double value)
{
    return isfinite(value) ? made(json_real(value)) : json_null();
}

void json_put(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new_nocheck(object, key, made(value)) != 0)
        memory_exhausted();
}

void json_push(json_t *list, json_t *value)
{
    if (json_array_append_new(list, made(value)) != 0)
        memory_exhausted();
}

void json_put_text(json_t *object, const char *key, const char *text)
{
    json_put(object, key, json_of_text(text));
}

void json_put_number(json_t *object, const char *key, double value)
{
    json_put(object, key, json_of_number(value));
}

void json_put_whole(json_t *object, const char *key, int64_t value)
{
    json_put(object, key, json_integer(value));
}

/* The library prints every number to 17 digits, which turns a limit of 0.1 into 0.10000000000000001. */
static char *with_shortest_numbers(struct pool *pool, const char *dumped)
{
    struct buffer text = {0};
    while (*dumped) {
        size_t length = strspn(dumped, "-+.0123456789e");
        const bool is_long_real = length > 15 && memchr(dumped, '.', length);
        if (*dumped == '"')
            for (length = 1; dumped[length++] != '"';)
                length += dumped[length - 1] == '\\';
        length += length == 0;
        if (is_long_real)
            buffer_add_text(&text, number_exact(strtod(dumped, NULL)).text);
        else
            buffer_add(&text, dumped, length);
        dumped += length;
    }
    return buffer_finish(&text, pool);
}

static int add_piece(const char *piece, size_t length, void *text)
{
    buffer_add(text, piece, length);
    return 0;
}

/* Not json_dumps(), which writes a broken key when an allocation fails, and reports success. */
char *json_finish(struct pool *pool, json_t *object, size_t flags)
{
    struct buffer dumped = {0};
    if (json_dump_callback(object, add_piece, &dumped, flags) != 0)
        memory_exhausted();
    char *text = with_shortest_numbers(pool, buffer_text(&dumped));
    buffer_free(&dumped);
    json_decref(object);
    return text;
}
