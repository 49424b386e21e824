#include "base/text.h"

#include <ctype.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/utf8.h"

struct bytes {
    const unsigned char *at;
    size_t length;
};

static bool starts_with(struct bytes bytes, const char *mark, size_t length)
{
    return bytes.length >= length && memcmp(bytes.at, mark, length) == 0;
}

static int line_at(const void *text, size_t offset)
{
    int line = 1;
    for (size_t i = 0; i < offset; i++)
        line += ((const char *)text)[i] == '\n';
    return line;
}

/* On failure `out` holds what came before the bad byte. */
static bool convert(struct bytes bytes, const char *encoding, struct buffer *out)
{
    buffer_clear(out);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *copy = memcpy(memory_zeroed(bytes.length, 1), bytes.at, bytes.length);
    char *in = copy;
    size_t in_left = bytes.length;
    for (size_t before = 0; in_left > 0 && in_left != before;) {
        char chunk[4096];
        char *end = chunk;
        size_t room = sizeof chunk;
        before = in_left;
        iconv(converter, &in, &in_left, &end, &room);
        buffer_add(out, chunk, (size_t)(end - chunk));
    }
    free(copy);
    iconv_close(converter);
    return in_left == 0;
}

/* The wide encoding that a byte-order mark, or a NUL in every other byte, shows. */
static const char *wide_encoding(struct bytes bytes)
{
    if (starts_with(bytes, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < bytes.length && i < 4096; i++)
        zeros[i % 2] += bytes.at[i] == 0;
    const size_t enough = (bytes.length < 4096 ? bytes.length : 4096) / 4;
    if (starts_with(bytes, "\xFF\xFE", 2) || (zeros[1] > enough && zeros[0] * 8 < zeros[1]))
        return "UTF-16LE";
    if (starts_with(bytes, "\xFE\xFF", 2) || (zeros[0] > enough && zeros[1] * 8 < zeros[0]))
        return "UTF-16BE";
    return NULL;
}

/* Where the first everyday GB18030 character is: a common hanzi, a symbol or a four-byte sequence. */
static const unsigned char *find_chinese(struct bytes bytes)
{
    for (size_t i = 0; i + 1 < bytes.length; i++) {
        const unsigned char *at = bytes.at + i;
        if (at[0] < 0x80)
            continue;
        if ((at[0] >= 0xA1 && at[0] <= 0xD7 && at[1] >= 0xA1) || (at[0] <= 0x9A && isdigit(at[1])))
            return at;
        i++;
    }
    return NULL;
}

/* Western text has its high bytes alone, or as two accented letters inside a word. */
static bool looks_western(struct bytes bytes)
{
    const unsigned char *at = bytes.at;
    for (size_t i = 0; i + 1 < bytes.length; i++) {
        if (at[i] == 0x81)
            return false;
        if (at[i] < 0x80 || at[i + 1] < 0x80 || at[i] == 0xA0 || at[i + 1] == 0xA0)
            continue;
        if (i == 0 || i + 2 >= bytes.length || at[i] < 0xC0 || at[i + 1] < 0xC0 || !isalpha(at[i - 1]) ||
            !isalpha(at[i + 2]))
            return false;
    }
    return true;
}

/* Nothing marks a code page, so it is told by which reading gives everyday characters. */
static bool decode_code_page(const char *origin, struct bytes bytes, struct buffer *out, struct error *error)
{
    const unsigned char *chinese = find_chinese(bytes);
    if (chinese && convert(bytes, "GB18030", out)) {
        if (!looks_western(bytes))
            return true;
        return FAIL(error,
                    "%s:%d: cannot tell whether this is Windows-1252 or GB18030; save the file as UTF-8",
                    origin, line_at(bytes.at, (size_t)(chinese - bytes.at)));
    }
    if (convert(bytes, "WINDOWS-1252", out))
        return true;
    const int line = line_at(buffer_text(out), out->length);
    return convert(bytes, "GB18030", out) ||
           FAIL(error, "%s:%d: the text is in an unknown encoding; save the file as UTF-8", origin, line);
}

static bool decode(const char *origin, struct bytes bytes, struct buffer *out, struct error *error)
{
    if (starts_with(bytes, "PK\3\4", 4) || starts_with(bytes, "\xD0\xCF\x11\xE0", 4))
        return FAIL(error, "%s is a spreadsheet or an archive, not text; save it as CSV", origin);
    const char *wide = wide_encoding(bytes);
    if (!wide)
        buffer_add(out, bytes.at, bytes.length);
    else if (!convert(bytes, wide, out))
        return FAIL(error, "%s:%d: the %s text is damaged or cut short; save the file again", origin,
                    line_at(buffer_text(out), out->length), wide);
    const char *text = buffer_text(out);
    if (strlen(text) < out->length)
        return FAIL(error, "%s:%d: there is a NUL byte, so the file is damaged or is not text; save it again",
                    origin, line_at(text, strlen(text)));
    if (utf8_is_valid(text))
        return true;
    if (starts_with(bytes, "\xEF\xBB\xBF", 3)) {
        const char *at = text;
        for (bool is_valid = true; is_valid;)
            is_valid = utf8_next(&at) != UTF8_INVALID;
        return FAIL(error, "%s:%d: the file is marked as UTF-8 but this line is not; retype it", origin,
                    line_at(text, (size_t)(at - text) - 1));
    }
    return decode_code_page(origin, bytes, out, error);
}

static char *tidy(char *text)
{
    if (strncmp(text, "\xEF\xBB\xBF", 3) == 0)
        text += 3;
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (in[0] == '\r' && in[1] == '\n')
            continue;
        *out++ = (char)(*in == '\r' ? '\n' : *in);
    }
    if (out > text && out[-1] == '\x1A') /* DOS's end of file */
        out--;
    *out = '\0';
    return text;
}

char *text_decode(struct pool *pool, const char *origin, const void *bytes, size_t length,
                  struct error *error)
{
    struct buffer decoded = {0};
    if (decode(origin, (struct bytes){bytes, length}, &decoded, error))
        return tidy(buffer_finish(&decoded, pool));
    buffer_free(&decoded);
    return NULL;
}

char *text_read(struct pool *pool, const char *path, size_t max_bytes, struct error *error)
{
    struct buffer file = {0};
    char *text = file_read(path, max_bytes, &file, error)
                     ? text_decode(pool, path, buffer_text(&file), file.length, error)
                     : NULL;
    buffer_free(&file);
    return text;
}

const char *text_from_system(struct pool *pool, const char *text)
{
    if (!text || utf8_is_valid(text))
        return pool_text(pool, text);
    struct error unused;
    const char *decoded = text_decode(pool, "", text, strlen(text), &unused);
    return decoded ? decoded : utf8_repair(pool, text);
}

char *text_next_line(char **rest)
{
    return *rest && **rest ? strsep(rest, "\n") : NULL;
}
