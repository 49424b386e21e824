#include "base/number.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/names.h"
#include "base/utf8.h"

enum { LONGEST_NUMBER = 80 };

struct spelling {
    char text[LONGEST_NUMBER];
};

/* The ASCII for a character of a number; 0 for one that has no place there. */
static char plain_character(int32_t character)
{
    if (character >= 0xFF01 && character <= 0xFF5E)
        character -= 0xFF01 - '!';
    if (character == 0x2212 || (character >= 0x2010 && character <= 0x2013))
        return '-';
    if (utf8_is_blank(character) || character == '\'' || character == 0x2019)
        return ' ';
    return (char)(character > 0 && character < 0x80 && strchr("0123456789+-.,eE", character) ? character : 0);
}

static bool spell_plainly(const char *text, struct spelling *plain)
{
    size_t length = 0;
    *plain = (struct spelling){0};
    while (*text) {
        const char character = plain_character(utf8_next(&text));
        if (!character || length + 1 >= LONGEST_NUMBER)
            return false;
        if (character != ' ' || (length > 0 && isdigit((unsigned char)plain->text[length - 1])))
            plain->text[length++] = character;
    }
    while (length > 0 && plain->text[length - 1] == ' ')
        plain->text[--length] = '\0';
    return length > 0;
}

static size_t digits_at(const char *text)
{
    return strspn(text, "0123456789");
}

/* Reads the text with `mark` as the decimal mark. Other marks must group the whole part in threes. */
static bool read_with_mark(const char *text, char mark, double *value)
{
    struct spelling bare = {0};
    char *out = bare.text;
    if (*text == '+' || *text == '-')
        *out++ = *text++;
    const size_t leading = digits_at(text);
    const bool may_group = leading >= 1 && leading <= 3 && *text != '0';
    out = mempcpy(out, text, leading);
    text += leading;
    const char group = *text;
    while (may_group && group != mark && *text == group && *text && strchr("., ", group) &&
           digits_at(text + 1) == 3) {
        out = mempcpy(out, text + 1, 3);
        text += 4;
    }
    if (*text == mark) {
        *out++ = '.';
        text++;
    }
    if (strpbrk(text, "., "))
        return false;
    memcpy(out, text, strlen(text) + 1);
    char *end = NULL;
    *value = strtod(bare.text, &end);
    return end != bare.text && *end == '\0' && isfinite(*value);
}

struct readings {
    bool has_point, has_comma;
    double with_point, with_comma;
};

static struct readings read_both_ways(const char *text)
{
    struct readings readings = {0};
    struct spelling plain;
    if (spell_plainly(text, &plain)) {
        readings.has_point = read_with_mark(plain.text, '.', &readings.with_point);
        readings.has_comma = read_with_mark(plain.text, ',', &readings.with_comma);
    }
    return readings;
}

enum decimal_mark number_evidence(const char *text)
{
    if (!strpbrk(text, ".,"))
        return DECIMAL_UNKNOWN;
    const struct readings readings = read_both_ways(text);
    if (readings.has_point == readings.has_comma)
        return DECIMAL_UNKNOWN;
    return readings.has_point ? DECIMAL_POINT : DECIMAL_COMMA;
}

bool number_parse(const char *text, enum decimal_mark mark, double *value, struct error *error)
{
    const struct readings read = read_both_ways(text);
    if (!read.has_point && !read.has_comma)
        return FAIL(error, "\"%s\" is not a finite number; write digits only, such as -81.2", text);
    if (!read.has_point || !read.has_comma || read.with_point == read.with_comma) {
        *value = read.has_point ? read.with_point : read.with_comma;
        return true;
    }
    const bool point_is_decimal = fabs(read.with_point) < fabs(read.with_comma);
    if (mark == DECIMAL_UNKNOWN || (mark == DECIMAL_PROBABLY_POINT && !point_is_decimal)) {
        const double small = point_is_decimal ? read.with_point : read.with_comma;
        const double large = point_is_decimal ? read.with_comma : read.with_point;
        return FAIL(error, "\"%s\" is ambiguous; write %.4f or %.0f", text, small, large);
    }
    *value = mark == DECIMAL_COMMA ? read.with_comma : read.with_point;
    return true;
}

bool number_parse_fraction(const char *text, double *value, struct error *error)
{
    const char *slash = strchr(text, '/');
    if (!slash || slash - text >= LONGEST_NUMBER)
        return number_parse(text, DECIMAL_PROBABLY_POINT, value, error);
    struct spelling numerator = {0};
    memcpy(numerator.text, text, (size_t)(slash - text));
    double denominator = 0;
    if (!number_parse(numerator.text, DECIMAL_PROBABLY_POINT, value, error) ||
        !number_parse(slash + 1, DECIMAL_PROBABLY_POINT, &denominator, error))
        return false;
    *value /= denominator;
    return isfinite(*value) || FAIL(error, "\"%s\" divides by zero; write a finite number", text);
}

bool number_parse_whole(const char *text, enum decimal_mark mark, int64_t min, int64_t max, int64_t *value,
                        struct error *error)
{
    double number = 0;
    if (strncasecmp(text, "0x", 2) == 0 && isxdigit((unsigned char)text[2])) {
        char *end = NULL;
        number = (double)strtoull(text, &end, 16);
        if (*end)
            return FAIL(error, "\"%s\" is not a number; write digits only, such as 0x2A", text);
    } else if (!number_parse(text, mark, &number, error)) {
        return false;
    }
    if (number != floor(number) || number < (double)min || number > (double)max)
        return FAIL(error, "\"%s\" must be a whole number from %" PRId64 " to %" PRId64, text, min, max);
    *value = (int64_t)number;
    return true;
}

bool flag_parse(const char *text, bool *value, struct error *error)
{
    static const char *const no_then_yes[] = {"no", "yes", "off",    "on",   "false", "true", "0", "1",
                                              "n",  "y",   "falsch", "wahr", "否",    "是",   NULL};
    const int index = name_index(text, no_then_yes);
    if (index < 0)
        return FAIL(error, "\"%s\" must be yes or no", text);
    *value = index % 2 == 1;
    return true;
}

struct number_text number_rounded(double value, int digits)
{
    struct number_text number;
    const double size = fabs(value);
    if (!(size >= 1e-6 && size < 1e15)) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value == 0 ? 0.0 : value);
        return number;
    }
    const int decimals = digits - 1 - (int)floor(log10(size));
    char *end =
        number.text + snprintf(number.text, sizeof number.text, "%.*f", decimals > 0 ? decimals : 0, value);
    if (decimals > 0) {
        while (end[-1] == '0')
            *--end = '\0';
        if (end[-1] == '.')
            end[-1] = '\0';
    }
    return number;
}

struct number_text number_exact(double value)
{
    for (int digits = 15; digits < 18; digits++) {
        const struct number_text number = number_rounded(value, digits);
        if (strtod(number.text, NULL) == value)
            return number;
    }
    return number_rounded(value, 18);
}

double number_tidy(double value)
{
    return strtod(number_rounded(value, 15).text, NULL);
}
