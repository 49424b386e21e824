/* The log in other programs' formats. Each holds one run at a time. */
#pragma once

#include <stdio.h>

#include "db/lot.h"

/* A row for each run, with a column for each test. */
MUST_CHECK bool export_wide_csv(struct database *database, const struct run_list *runs, FILE *stream,
                                struct error *error);

/* A row for each result, or one for a run that has none. */
MUST_CHECK bool export_long_csv(struct database *database, const struct run_list *runs, FILE *stream,
                                struct error *error);

MUST_CHECK bool export_json_lines(struct database *database, const struct run_list *runs, FILE *stream,
                                  struct error *error);

/* STDF V4. Refuses a lot of several parts, whose test numbers would clash. */
MUST_CHECK bool export_stdf(struct database *database, const struct lot *lot, FILE *stream,
                            struct error *error);
