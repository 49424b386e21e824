/* JSON, one object a line. */
#pragma once

#include <stdio.h>

#include "base/json.h"
#include "limits/record.h"

/* As min, max, min_strict and max_strict. */
void json_put_bounds(json_t *object, const struct bounds *bounds);

/* Also releases it. */
void json_print_line(FILE *stream, json_t *object);

json_t *json_of_record(const struct record *record);
