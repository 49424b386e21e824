#pragma once

#include "limits/record.h"

/* Prints a concluded run, with any fault on standard error, and gives its exit status. */
enum exit_status show_run(const struct record *record, bool as_json);
