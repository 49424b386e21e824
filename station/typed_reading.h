/* A value that someone reads off an instrument, typed where a barcode scanner types too. */
#pragma once

#include "base/error.h"

/* Refuses what no instrument shows and many labels do, such as 000042. */
MUST_CHECK bool typed_reading_parse(const char *text, double *value, struct error *error);

/* A person confirms every reading. Even from a program, one that could be a serial must be confirmed. */
bool typed_reading_could_be_scan(const char *text);
