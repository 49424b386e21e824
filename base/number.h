/* Numbers as people and spreadsheets write them. The locale plays no part. */
#pragma once

#include <stdint.h>

#include "base/error.h"

/* What a file is known to use. It settles whether "1,400" is near 1 or above 1000. */
enum decimal_mark {
    DECIMAL_UNKNOWN,        /* "1,400" and "1.400" are both refused */
    DECIMAL_PROBABLY_POINT, /* "1.400" is near 1, and "1,400" is refused */
    DECIMAL_POINT,
    DECIMAL_COMMA,
};

/* Takes either decimal mark, grouped thousands, typographic minus signs and full-width digits. The result
 * is finite. The message has no file or line: the caller adds them. */
MUST_CHECK bool number_parse(const char *text, enum decimal_mark mark, double *value, struct error *error);

/* Also takes a fraction, such as 1/100. */
MUST_CHECK bool number_parse_fraction(const char *text, double *value, struct error *error);

MUST_CHECK bool number_parse_whole(const char *text, enum decimal_mark mark, int64_t min, int64_t max,
                                   int64_t *value, struct error *error);

/* The mark that this number alone proves: DECIMAL_POINT, DECIMAL_COMMA or DECIMAL_UNKNOWN. */
enum decimal_mark number_evidence(const char *text);

MUST_CHECK bool flag_parse(const char *text, bool *value, struct error *error);

struct number_text {
    char text[40];
};

/* The shortest text that reads back as the same double. */
struct number_text number_exact(double value);

/* To so many significant digits, without an exponent at everyday sizes. */
struct number_text number_rounded(double value, int digits);

/* Removes the binary residue of decimal arithmetic, so that 0.1 + 0.2 is the 0.3 that a user means. */
double number_tidy(double value);
