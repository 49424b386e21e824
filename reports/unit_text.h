/* One run on the terminal. */
#pragma once

#include "limits/record.h"
#include "reports/terminal.h"

/* A heading, a row for each test, the notes, and the closing line. */
void unit_text_print(const struct terminal *terminal, const struct record *record);

/* The closing line alone. */
void unit_text_verdict(const struct terminal *terminal, const struct record *record);
