#include "station/typed_reading.h"

#include <ctype.h>
#include <string.h>

#include "base/number.h"

bool typed_reading_parse(const char *text, double *value, struct error *error)
{
    if (typed_reading_could_be_scan(text) && text[0] == '0' && isdigit((unsigned char)text[1]))
        return FAIL(error, "\"%.40s\" looks like a barcode; type the reading, with no zeros in front", text);
    return number_parse(text, DECIMAL_PROBABLY_POINT, value, error);
}

bool typed_reading_could_be_scan(const char *text)
{
    return !strpbrk(text, ".,");
}
