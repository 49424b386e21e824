/* What one station has done lately. Its trust rests on the log, so a restart forgets nothing. */
#pragma once

#include "db/load.h"

/* The runs that are alike. NULL matches only NULL. */
struct history_scope {
    const char *station, *device, *mode, *source, *lot;
    bool serial_case_matters;
};

struct reference_check {
    enum verdict verdict; /* VERDICT_NOT_RUN if there has been none */
    int64_t run;
    char uuid[40];
    double started_s;      /* by the clock as it was then */
    double latest_since_s; /* the latest start among it and the station's recent runs since */
    int64_t units_since;   /* tests and study runs, counted up to `most_units` */
};

/* The unit's latest check on a rig that was not aborted. After an archive there is none. */
MUST_CHECK bool history_last_check(struct database *database, const struct history_scope *scope,
                                   const char *serial, int most_units, struct reference_check *check,
                                   struct error *error);

/* How often a unit has had a PASS or FAIL, on any station and in any mode. The same frames count once. */
MUST_CHECK bool history_attempts(struct database *database, const struct history_scope *scope,
                                 const char *serial, int *attempts, struct error *error);

struct recent_verdicts {
    int count, passes, failures_in_a_row;
};

/* Of the lot's last `window` runs with a PASS or FAIL. */
MUST_CHECK bool history_verdicts(struct database *database, const struct history_scope *scope, int window,
                                 struct recent_verdicts *recent, struct error *error);

struct mean_shift {
    const char *test;
    double first_mean, first_sd, recent_mean;
};

/* For each limited test, the lot's first `window` passes against its last. None until there are twice that
 * many. */
MUST_CHECK bool history_shifts(struct database *database, const struct history_scope *scope, int window,
                               struct pool *pool, struct mean_shift **shifts, size_t *count,
                               struct error *error);

/* A clock that is further behind the log than this has been set back. */
enum { CLOCK_SLACK_S = 60 };

/* The latest times in the log, in seconds since 1970, or -INFINITY. */
struct log_time {
    double own_s; /* by this station's clock */
    double any_s;
};

MUST_CHECK bool history_latest_time(struct database *database, const char *station, struct log_time *time,
                                    struct error *error);

/* Logs that person's word that the clock is right, and that any later time in the log is wrong. */
MUST_CHECK bool history_confirm_clock(struct database *database, const char *name, struct error *error);

/* Something that a person did at a station: a "shift" has an operator and a lot, an "override" a name, a
 * reason and its cause. */
struct event {
    const char *kind, *name, *text, *cause;
    const char *utc; /* these two are set by the log */
    int64_t after_run;
};

/* history_add_event() inside the caller's transaction. */
MUST_CHECK bool history_insert_event(struct database *database, const char *station, struct event event,
                                     struct error *error);
MUST_CHECK bool history_add_event(struct database *database, const char *station, struct event event,
                                  struct error *error);

/* Its time is NULL if there is none. */
MUST_CHECK bool history_last_event(struct database *database, const char *station, const char *kind,
                                   struct pool *pool, struct event *event, struct error *error);
