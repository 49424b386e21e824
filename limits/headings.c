#include "limits/headings.h"

#include <ctype.h>
#include <string.h>

#include "base/names.h"

enum sense {
    LOW = 1 << 0,
    HIGH = 1 << 1,
    WARNING = 1 << 2,
    GUARD = 1 << 3,
    TEMPERATURE = 1 << 4,
    REQUIRED = 1 << 5,
    BIN = 1 << 6,
    NUMBER = 1 << 7,
    FILLER = 1 << 8,  /* a word that changes nothing, such as a unit */
    FOREIGN = 1 << 9, /* any other word */
};

enum { MOST_WORDS = 20, SHORTEST_STEM = 4, SHORTEST_MISSPELT = 5 };

static const struct {
    enum sense sense;
    const char *words[MOST_WORDS];
} vocabulary[] = {
    {LOW, {"min", "minimum", "low", "lower", "lo", "lsl", "ll", "下限", "最小"}},
    {HIGH, {"max", "maximum", "high", "upper", "hi", "usl", "ul", "上限", "最大"}},
    {WARNING, {"warn", "warning", "alarm", "marginal", "警告", "预警"}},
    {GUARD, {"guard", "guardband", "gb", "保护带"}},
    {TEMPERATURE, {"temp", "temperature", "celsius", "degc", "温度"}},
    {REQUIRED, {"required", "require", "req", "mandatory", "optional"}},
    {BIN, {"bin", "softbin", "hardbin", "sbin", "hbin"}},
    {NUMBER, {"number", "num", "testnum"}},
    {FILLER,
     {"limit", "lim", "value", "new", "test", "soft", "hard", "fail", "no", "in", "mv", "v", "ma", "ua", "dn",
      "db", "c"}},
};

/* The first that fits is the column meant. "Lot max" or "part number" is plainly something else, so those
 * take no foreign word. */
static const struct likeness {
    unsigned senses;
    const char *column;
    bool takes_foreign_words;
} likenesses[] = {
    {WARNING | LOW, "warn_min", true},
    {WARNING, "warn_max", true},
    {GUARD, "guard", true},
    {TEMPERATURE, "temperature_c", true},
    {REQUIRED, "required", true},
    {LOW, "min", false},
    {HIGH, "max", false},
    {BIN, "bin", false},
    {NUMBER, "number", false},
};

static bool word_is(const char *word, const char *known)
{
    const size_t length = strlen(known);
    if (!isascii(*known))
        return strstr(word, known) != NULL;
    if (length >= SHORTEST_MISSPELT && tolower((unsigned char)*word) == *known &&
        name_distance(word, known) <= 1)
        return true;
    return length >= SHORTEST_STEM ? strncasecmp(word, known, length) == 0 : name_equals(word, known);
}

static enum sense sense_of_word(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(vocabulary); i++)
        for (const char *const *known = vocabulary[i].words; *known; known++)
            if (word_is(word, *known))
                return vocabulary[i].sense;
    return FOREIGN;
}

/* A word is a run of letters, or of characters beyond ASCII. A capital starts one, as in WarnMin. */
static size_t word_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    size_t length = 0;
    if (!isascii(*bytes)) {
        while (!isascii(bytes[length]))
            length++;
        return length;
    }
    while (isalpha(bytes[length]) && !(length > 1 && islower(bytes[length - 1]) && isupper(bytes[length])))
        length++;
    return length;
}

static unsigned senses_of(const char *heading)
{
    struct pool pool = {0};
    unsigned senses = 0;
    while (*heading) {
        const size_t length = word_length(heading);
        if (length > 0)
            senses |= sense_of_word(pool_span(&pool, heading, length));
        heading += length > 0 ? length : 1;
    }
    pool_free(&pool);
    return senses;
}

static const struct likeness *likeness_of(unsigned senses)
{
    for (const struct likeness *like = likenesses; like < likenesses + COUNT_OF(likenesses); like++)
        if ((senses & like->senses) == like->senses && (like->takes_foreign_words || !(senses & FOREIGN)))
            return like;
    return NULL;
}

/* Even with a sign before it or a unit after it. */
static bool is_amount(const char *cell)
{
    struct error ignored;
    double value = 0;
    cell += strspn(cell, "<>=+-/., \u00B1\u2264\u2265\u2212");
    return isdigit((unsigned char)*cell) || number_parse(cell, DECIMAL_POINT, &value, &ignored);
}

static bool could_fill(const struct likeness *like, const char *cell)
{
    struct error ignored;
    bool flag = false;
    if (like->senses == REQUIRED)
        return flag_parse(cell, &flag, &ignored);
    return is_amount(cell) || (like->senses == TEMPERATURE && name_equals(cell, "any"));
}

static bool check_likeness(const struct sheet *sheet, int column, struct error *error)
{
    const char *heading = sheet_cell(&sheet->header, column);
    const unsigned senses = senses_of(heading);
    const struct likeness *like = likeness_of(senses);
    if (!like || strncasecmp(heading, "note", strlen("note")) == 0)
        return true;
    const int ours = sheet_column(sheet, like->column);
    for (const struct sheet_row *row = sheet->rows; row < sheet->rows + sheet->row_count; row++) {
        const char *cell = sheet_cell(row, column);
        const char *used = sheet_cell(row, ours);
        /* "Old guard" may differ from the guard, but "max (new)" may not from the max. */
        const bool is_dropped = senses & FOREIGN ? !*used : strcmp(cell, used) != 0;
        if (is_dropped && could_fill(like, cell))
            return FAIL(error,
                        "unknown column \"%s\", so its \"%s\" on line %d would be ignored; did you mean "
                        "\"%s\"? Keep one column of that name, or start this one's with \"note\"",
                        heading, cell, row->line, like->column);
    }
    return true;
}

static bool check_unheaded(const struct sheet *sheet, int column, struct error *error)
{
    /* Before the tests' names it numbers the rows. */
    if (column < sheet_column(sheet, "test"))
        return true;
    for (const struct sheet_row *row = sheet->rows; row < sheet->rows + sheet->row_count; row++)
        if (is_amount(sheet_cell(row, column)))
            return FAIL(error,
                        "column %d has no heading, so its \"%s\" on line %d would be ignored; give it one",
                        column + 1, sheet_cell(row, column), row->line);
    return true;
}

bool headings_check(const struct sheet *sheet, const char *const *known, struct error *error)
{
    if (!sheet_check_spelling(sheet, known, error))
        return false;
    for (int column = 0; column < (int)sheet->header.cell_count; column++) {
        const char *heading = sheet_cell(&sheet->header, column);
        if (name_index(heading, known) >= 0)
            continue;
        if (!(*heading ? check_likeness : check_unheaded)(sheet, column, error))
            return FAIL_WITHIN(error, "%s:%d", sheet->origin, sheet->header.line);
    }
    return true;
}
