#include "reports/terminal.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/utf8.h"

enum { PARAGRAPH_COLUMNS = 96 };

static bool locale_is_unicode(void)
{
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *locale = getenv(variables[i]);
        if (locale && *locale)
            return strcasestr(locale, "UTF-8") || strcasestr(locale, "UTF8");
    }
    return false;
}

struct terminal terminal_of(FILE *stream)
{
    const char *no_colour = getenv("NO_COLOR");
    const char *kind = getenv("TERM");
    const bool is_live = isatty(fileno(stream)) && !(kind && strcmp(kind, "dumb") == 0);
    return (struct terminal){stream, is_live, is_live && !(no_colour && *no_colour), locale_is_unicode()};
}

const char *terminal_escape(struct pool *pool, const char *text)
{
    struct buffer safe = {0};
    while (*text) {
        const unsigned char first = (unsigned char)*text;
        const int32_t c = utf8_next(&text);
        const bool reorders = (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
        if (c < ' ' || c == 0x7F)
            buffer_format(&safe, "\\x%02x", first);
        else if ((c >= 0x80 && c < 0xA0) || reorders)
            buffer_format(&safe, "\\u%04x", (unsigned)c);
        else
            utf8_add(&safe, c);
    }
    return buffer_finish(&safe, pool);
}

static bool is_plain_ascii(const char *text)
{
    while (*text >= ' ' && *text <= '~')
        text++;
    return !*text;
}

static void pad(FILE *stream, int columns)
{
    for (int i = 0; i < columns; i++)
        fputc(' ', stream);
}

void terminal_cell(const struct terminal *terminal, enum ink ink, int columns, const char *text)
{
    static const char *const codes[] = {"", "1", "2", "32", "1;33", "1;31", "1;30;42", "1;30;43", "1;97;41"};
    struct pool pool = {0};
    const bool is_plain = is_plain_ascii(text);
    const char *safe = is_plain ? text : terminal_escape(&pool, text);
    const int padding = abs(columns) - (is_plain ? (int)strlen(text) : utf8_columns(safe));
    pad(terminal->stream, columns < 0 ? padding : 0);
    if (terminal->has_colour && ink != INK_PLAIN && *safe)
        fprintf(terminal->stream, "\033[%sm%s\033[0m", codes[ink], safe);
    else
        fputs(safe, terminal->stream);
    pad(terminal->stream, columns > 0 ? padding : 0);
    pool_free(&pool);
}

void terminal_text(const struct terminal *terminal, enum ink ink, const char *text)
{
    terminal_cell(terminal, ink, 0, text);
}

static char *format_list(const char *format, va_list arguments) PRINTF_LIKE(1, 0);
static char *format_list(const char *format, va_list arguments)
{
    char *text = NULL;
    if (vasprintf(&text, format, arguments) < 0)
        memory_exhausted();
    return text;
}

void terminal_format(const struct terminal *terminal, enum ink ink, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    terminal_text(terminal, ink, text);
    free(text);
}

void terminal_paragraph(const struct terminal *terminal, enum ink ink, int indent, const char *text)
{
    const size_t room = PARAGRAPH_COLUMNS - indent > 30 ? PARAGRAPH_COLUMNS - indent : 30;
    for (;;) {
        size_t length = strcspn(text, "\n");
        const char *space = length > room ? memrchr(text, ' ', room + 1) : NULL;
        length = space ? (size_t)(space - text) : length;
        terminal_format(terminal, ink, "%.*s", (int)length, text);
        fputc('\n', terminal->stream);
        if (!text[length])
            return;
        text += length + 1;
        fprintf(terminal->stream, "%*s", indent, "");
    }
}

void terminal_complain(const char *message)
{
    const struct terminal terminal = terminal_of(stderr);
    terminal_progress(NULL);
    fflush(stdout);
    while (*message) {
        const size_t length = strcspn(message, "\n");
        terminal_text(&terminal, INK_BAD, "pixgauge:");
        terminal_format(&terminal, INK_PLAIN, " %.*s", (int)length, message);
        fputc('\n', stderr);
        message += length + (message[length] != '\0');
    }
}

void terminal_progress(const char *text)
{
    const struct terminal terminal = terminal_of(stderr);
    if (!terminal.is_live)
        return;
    fputs("\r\033[K", stderr);
    if (text)
        terminal_format(&terminal, INK_DIM, "%.76s", text);
}

void text_table_add(struct text_table *table, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    *POOL_APPEND(&table->pool, table->cells, table->cell_count) = terminal_escape(&table->pool, text);
    free(text);
}

void text_table_add_all(struct text_table *table, const char *const *cells)
{
    for (; *cells; cells++)
        text_table_add(table, "%s", *cells);
}

void text_table_print(struct text_table *table, const struct terminal *terminal, const char *alignment)
{
    const size_t columns = strlen(alignment);
    int *widths = pool_zeroed(&table->pool, columns, sizeof *widths);
    for (size_t i = 0; i < table->cell_count; i++) {
        const int width = utf8_columns(table->cells[i]);
        widths[i % columns] = width > widths[i % columns] ? width : widths[i % columns];
    }
    for (size_t first = 0; first + columns <= table->cell_count; first += columns) {
        const char **row = table->cells + first;
        size_t used = columns;
        while (used > 1 && !*row[used - 1])
            used--;
        for (size_t i = 0; i < used; i++) {
            const int padded = i + 1 < used ? widths[i] : 0;
            fputs("  ", terminal->stream);
            terminal_cell(terminal, first == 0 ? INK_DIM : INK_PLAIN,
                          alignment[i] == 'r' ? -widths[i] : padded, row[i]);
        }
        fputc('\n', terminal->stream);
    }
    pool_free(&table->pool);
    *table = (struct text_table){0};
}
