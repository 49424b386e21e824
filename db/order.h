/* What "later" means, and so which result is a unit's latest.
 *
 * Run numbers change in a merge, and clocks are set back or disagree. So a run is given two times when it is
 * first logged, which travel with it to every other log and to the plant. Each is what the station's clock
 * says, but never before the latest that it has said, and
 *   logged_us    is after that of every run already in the log. It orders a lot.
 *   measured_us  is after the unit's runs and dispositions already in the log. It orders those. A kept
 * folder that is inspected has its original's, since its frames are no newer. Thus sequence decides wherever
 * a log knew of the earlier run, and clocks only between logs that did not. A clock that was once far ahead
 * leaves the first ahead for good, which is why verdicts rest on the second. */
#pragma once

#include "db/database.h"
#include "limits/record.h"

#define LOG_ORDER_SQL "logged_us, uuid"
#define NEWEST_LOGGED_FIRST_SQL "logged_us DESC, uuid DESC"
#define LATEST_OF_UNIT_FIRST_SQL "measured_us DESC, " NEWEST_LOGGED_FIRST_SQL

/* Inside the transaction that logs its start. Sets whichever of the two times is still 0. */
MUST_CHECK bool order_place_run(struct database *database, struct record *record, struct error *error);

/* The latest times that clocks have shown, or 0. */
struct clock_marks {
    int64_t own_us, any_us;
};

MUST_CHECK bool order_read_clocks(struct database *database, const char *station, struct clock_marks *marks,
                                  struct error *error);

/* These are for inside a transaction. The second takes every station's mark back to that time. */
MUST_CHECK bool order_mark_clock(struct database *database, const char *station, int64_t shown_us,
                                 struct error *error);
MUST_CHECK bool order_reset_clocks(struct database *database, int64_t now_us, struct error *error);

/* Gives the connection's SQL utc_us(). Returns SQLite's code. */
int order_add_functions(sqlite3 *sqlite);

static inline int64_t later_of(int64_t a_us, int64_t b_us)
{
    return a_us > b_us ? a_us : b_us;
}
