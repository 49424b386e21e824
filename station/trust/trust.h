/* Whether the station may test now, and what its operator should know. */
#pragma once

#include "db/history.h"
#include "station/trust/rules.h"

struct notice {
    const char *kind; /* stable, for programs and translations */
    const char *subject, *message;
    bool stops_testing;
};

/* Start from {0}; the pool owns it all. */
struct notices {
    struct pool pool;
    struct notice *items;
    size_t count;
};

/* Adds the calibrations and the reference checks that are due. */
MUST_CHECK bool trust_review(const struct trust_rules *rules, struct database *database,
                             const struct history_scope *scope, struct notices *notices, struct error *error);

/* Adds a run of failures, a fall in yield and drifting means. None stops testing. */
MUST_CHECK bool trust_alerts(const struct trust_rules *rules, struct database *database,
                             const struct history_scope *scope, struct notices *notices, struct error *error);

/* The first that stops testing, or NULL. */
const struct notice *notices_stop(const struct notices *notices);

/* Gives a reference unit's record a fault if it has drifted or changed verdict, so that its check is an
 * ERROR. */
void trust_judge_reference(const struct reference_unit *unit, struct record *record);
