#include "base/sheet.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "base/bounds.h"
#include "base/buffer.h"
#include "base/names.h"
#include "base/text.h"
#include "base/utf8.h"

struct splitter {
    struct pool *pool;
    struct sheet *sheet;
    char *free_text;     /* where the next cell's text goes */
    struct buffer cells; /* the pointers of the row being read */
    size_t filled_cells; /* up to its last cell that is not empty */
    int row_line;        /* where that row began; 0 between rows */
};

static void take_cell(void *text, size_t length, void *context)
{
    struct splitter *splitter = context;
    if (length > 0)
        memcpy(splitter->free_text, text, length);
    const char *cell = utf8_trim(splitter->free_text);
    splitter->free_text += length + 1;
    buffer_add(&splitter->cells, &cell, sizeof cell);
    if (*cell)
        splitter->filled_cells = splitter->cells.length / sizeof cell;
}

static void take_row(int terminator, void *context)
{
    struct splitter *splitter = context;
    (void)terminator;
    if (splitter->filled_cells > 0) {
        struct sheet_row *row =
            POOL_APPEND(splitter->pool, splitter->sheet->rows, splitter->sheet->row_count);
        row->line = splitter->row_line;
        row->cell_count = splitter->filled_cells;
        row->cells = pool_copy(splitter->pool, splitter->cells.bytes, row->cell_count, sizeof *row->cells);
    }
    buffer_clear(&splitter->cells);
    splitter->filled_cells = 0;
    splitter->row_line = 0;
}

static int is_padding(unsigned char character)
{
    return character == ' ';
}

/* A label such as #1 and a spreadsheet's error are data, which must not vanish. */
static bool is_remark(const char *line)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        if (strncmp(line, errors[i], strlen(errors[i])) == 0)
            return false;
    return (*line == '#' && !(line[1] >= '0' && line[1] <= '9')) || strncmp(line, "```", 3) == 0 ||
           strncasecmp(line, "sep=", 4) == 0;
}

/* Keeps the rows before a bad quote even when it fails. */
static bool split(struct pool *pool, const char *text, char separator, struct sheet *sheet,
                  struct error *error)
{
    struct splitter splitter = {.pool = pool, .sheet = sheet};
    splitter.free_text = pool_zeroed(pool, strlen(text) + 2, 1);
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_space_func(&parser, is_padding);
    bool ok = true;
    for (int line = 1; ok && *text; line++) {
        size_t length = strcspn(text, "\n");
        length += text[length] == '\n';
        if (splitter.row_line == 0 && !is_remark(text))
            splitter.row_line = line;
        if (splitter.row_line != 0)
            ok = csv_parse(&parser, text, length, take_cell, take_row, &splitter) == length;
        text += length;
    }
    ok = ok && csv_fini(&parser, take_cell, take_row, &splitter) == 0;
    if (csv_error(&parser) == CSV_ENOMEM)
        memory_exhausted();
    csv_free(&parser);
    buffer_free(&splitter.cells);
    return ok || FAIL(error,
                      "%s:%d: a quotation mark is unclosed or out of place; put the whole cell in quotes "
                      "and double any inside it",
                      sheet->origin, splitter.row_line);
}

static int find_cell(const struct sheet_row *row, const char *name)
{
    for (size_t i = 0; i < row->cell_count; i++)
        if (name_equals(row->cells[i], name))
            return (int)i;
    return -1;
}

/* The row that has most of the needed names. */
struct header_match {
    size_t row;
    size_t found;
    const char *lacking;
};

static struct header_match match_header(const struct sheet *sheet, const char *const *needed)
{
    struct header_match best = {.lacking = needed[0]};
    for (size_t row = 0; row < sheet->row_count && best.lacking; row++) {
        struct header_match match = {.row = row};
        for (const char *const *name = needed; *name; name++) {
            if (find_cell(&sheet->rows[row], *name) >= 0)
                match.found++;
            else if (!match.lacking)
                match.lacking = *name;
        }
        if (match.found > best.found)
            best = match;
    }
    return best;
}

static bool adopt_header(struct sheet *sheet, size_t index, struct error *error)
{
    sheet->header = sheet->rows[index];
    sheet->rows_above = sheet->rows;
    sheet->rows_above_count = index;
    sheet->rows += index + 1;
    sheet->row_count -= index + 1;
    const struct sheet_row *header = &sheet->header;
    for (size_t i = 0; i < header->cell_count && i < 1000; i++)
        if (header->cells[i][0] && find_cell(header, header->cells[i]) != (int)i)
            return FAIL(error, "%s:%d: there are two columns named \"%s\"; remove one", sheet->origin,
                        header->line, header->cells[i]);
    for (size_t i = 0; i < sheet->row_count; i++)
        if (sheet->rows[i].cell_count > header->cell_count)
            return FAIL(error,
                        "%s:%d: the row has %zu cells but the header has %zu; put a cell that holds the "
                        "separator, such as a decimal comma, in quotes",
                        sheet->origin, sheet->rows[i].line, sheet->rows[i].cell_count, header->cell_count);
    return true;
}

static struct sheet empty_sheet(const char *origin, char separator)
{
    /* Semicolons and tabs are what spreadsheets use where the decimal mark may be a comma. */
    return (struct sheet){.origin = origin,
                          .mark = separator == ',' ? DECIMAL_PROBABLY_POINT : DECIMAL_UNKNOWN};
}

static bool explain_no_header(const struct sheet *sheet, struct header_match match, struct error *error)
{
    if (sheet->row_count == 0)
        return FAIL(error, "%s is empty; it needs a header row with a column \"%s\"", sheet->origin,
                    match.lacking);
    const struct sheet_row *row = &sheet->rows[match.row];
    struct suggestion columns = {.typed = match.lacking};
    for (size_t i = 0; i < row->cell_count; i++)
        suggestion_offer(&columns, row->cells[i]);
    return FAIL(error, "%s:%d: there is no column \"%s\" among %s; add it, or correct the name",
                sheet->origin, row->line, match.lacking, columns.offered);
}

/* The separator is the one under which the header appears. */
static bool parse_with_header(struct pool *pool, const char *origin, const char *text,
                              const char *const *needed, struct sheet *sheet, struct error *error)
{
    struct sheet nearest = {0};
    struct header_match nearest_match = {0};
    struct error nearest_quoting = {""};
    for (const char *separator = ",;\t|"; *separator; separator++) {
        if (*separator != ',' && !strchr(text, *separator))
            continue;
        struct error quoting = {""};
        *sheet = empty_sheet(origin, *separator);
        const bool well_quoted = split(pool, text, *separator, sheet, &quoting);
        const struct header_match match = match_header(sheet, needed);
        if (!match.lacking && !well_quoted)
            return FAIL(error, "%s", quoting.message);
        if (!match.lacking)
            return adopt_header(sheet, match.row, error);
        if (*separator == ',' || match.found > nearest_match.found) {
            nearest = *sheet;
            nearest_match = match;
            nearest_quoting = quoting;
        }
    }
    if (nearest_quoting.message[0] && nearest_match.found == 0)
        return FAIL(error, "%s", nearest_quoting.message);
    return explain_no_header(&nearest, nearest_match, error);
}

/* With no header to go by, the last line of numbers shows the separator. */
static char separator_of_numbers(const char *text)
{
    const char *end = text + strlen(text);
    while (end > text && !strchr("0123456789", end[-1]))
        end--;
    const char *line = end;
    while (line > text && line[-1] != '\n')
        line--;
    for (const char *separator = ";\t,| "; *separator; separator++)
        if (memchr(line, *separator, (size_t)(end - line)))
            return *separator;
    return ',';
}

bool sheet_parse(struct pool *pool, const char *origin, const char *text, const char *const *needed,
                 struct sheet *sheet, struct error *error)
{
    if (needed)
        return parse_with_header(pool, origin, text, needed, sheet, error);
    const char separator = separator_of_numbers(text);
    *sheet = empty_sheet(origin, separator);
    return split(pool, text, separator, sheet, error);
}

bool sheet_read(struct pool *pool, const char *path, const char *const *needed, struct sheet *sheet,
                struct error *error)
{
    const char *text = text_read(pool, path, MAX_DATA_FILE_BYTES, error);
    return text && sheet_parse(pool, path, text, needed, sheet, error);
}

int sheet_column(const struct sheet *sheet, const char *name)
{
    return find_cell(&sheet->header, name);
}

const char *sheet_cell(const struct sheet_row *row, int column)
{
    return column >= 0 && (size_t)column < row->cell_count ? row->cells[column] : "";
}

/* Nobody groups the thousands of a number that has an exponent. */
static enum decimal_mark evidence_of(const char *cell)
{
    const char *mark = cell + strspn(cell, "+-0123456789");
    if (*mark != '.' && *mark != ',')
        return number_evidence(cell);
    const char *after = mark + 1 + strspn(mark + 1, "0123456789");
    if (*after != 'e' && *after != 'E')
        return number_evidence(cell);
    return *mark == '.' ? DECIMAL_POINT : DECIMAL_COMMA;
}

void sheet_learn_mark(struct sheet *sheet, int column)
{
    for (size_t i = 0; i < sheet->row_count; i++) {
        const char *cell = sheet_cell(&sheet->rows[i], column);
        const enum decimal_mark evidence = evidence_of(cell + strspn(cell, "<>="));
        if (evidence != DECIMAL_UNKNOWN)
            sheet->marks_seen |= 1U << evidence;
    }
    if (sheet->marks_seen == 1U << DECIMAL_POINT)
        sheet->mark = DECIMAL_POINT;
    else if (sheet->marks_seen == 1U << DECIMAL_COMMA)
        sheet->mark = DECIMAL_COMMA;
    else if (sheet->marks_seen != 0)
        sheet->mark = DECIMAL_UNKNOWN;
}

bool sheet_check_spelling(const struct sheet *sheet, const char *const *known, struct error *error)
{
    for (size_t i = 0; i < sheet->header.cell_count; i++) {
        struct suggestion suggestion = {.typed = sheet->header.cells[i]};
        if (name_index(suggestion.typed, known) < 0)
            suggestion_offer_all(&suggestion, known);
        if (suggestion.nearest && sheet_column(sheet, suggestion.nearest) < 0) {
            suggestion_explain(&suggestion, "column", error);
            return FAIL_WITHIN(error, "%s:%d", sheet->origin, sheet->header.line);
        }
    }
    return true;
}

bool sheet_number(const struct sheet *sheet, const struct sheet_row *row, int column, double *value,
                  struct error *error)
{
    if (number_parse(sheet_cell(row, column), sheet->mark, value, error))
        return true;
    const char *name = sheet_cell(&sheet->header, column);
    if (*name)
        return FAIL_WITHIN(error, "%s:%d: %s", sheet->origin, row->line, name);
    return FAIL_WITHIN(error, "%s:%d: column %d", sheet->origin, row->line, column + 1);
}

bool sheet_assume_mark(struct sheet *sheet, int column)
{
    unsigned marks = 0;
    sheet_learn_mark(sheet, column);
    if (sheet->marks_seen != 0 || sheet->mark == DECIMAL_PROBABLY_POINT)
        return false;
    for (size_t i = 0; i < sheet->row_count; i++) {
        const char *cell = sheet_cell(&sheet->rows[i], column);
        const char *mark = strpbrk(cell, ".,");
        if (*cell)
            marks |= mark ? 1U << (*mark == ',' ? DECIMAL_COMMA : DECIMAL_POINT) : 1U << DECIMAL_UNKNOWN;
    }
    if (marks != 1U << DECIMAL_COMMA && marks != 1U << DECIMAL_POINT)
        return false;
    sheet->mark = marks == 1U << DECIMAL_COMMA ? DECIMAL_COMMA : DECIMAL_POINT;
    return true;
}
