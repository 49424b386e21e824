/* What "the same unit" means, for every report, for trust and for the plant.
 *
 * A unit is a part and a serial, whatever the mode, the station or the lot. Serials are stored as typed, and
 * compared without their outer blanks, their invisible characters, their width and, unless the profile says
 * that it matters, their case. A simulated unit is never a real one. */
#pragma once

#include "db/database.h"

/* In Unicode's NFKC, with single spaces between words and none around them. */
const char *serial_form(struct pool *pool, const char *serial);

/* The same with its case folded. */
const char *serial_key(struct pool *pool, const char *serial);

/* NULL matches nothing. */
bool serials_match(const char *a, const char *b, bool case_matters);

/* Gives the connection's SQL serial_form() and serial_key(). Returns SQLite's code. */
int unit_add_functions(sqlite3 *sqlite);

/* Conditions on a row with those two columns. `serial` and `case_matters` are SQL. */
#define SAME_SERIAL_SQL(serial, case_matters) \
    "serial_key = serial_key(" serial ") AND (NOT " case_matters " OR serial_form = serial_form(" serial ")" \
    ")"

/* A run that says something of its unit. An ERROR or ABORTED one does not, and supersedes nothing. */
#define IS_JUDGED_SQL "verdict IN ('PASS', 'FAIL')"
