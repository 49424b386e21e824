/* Whether the station may test now, and what its operator should know. */
#pragma once

#include "db/history.h"
#include "station/trust/notice.h"

/* Whether trust_review() needs the log. */
bool trust_needs_log(const struct trust_rules *rules);

/* Adds the calibrations and reference checks that are due, a clock that is wrong, and likely slips. */
MUST_CHECK bool trust_review(const struct trust_rules *rules, struct database *database,
                             const struct history_scope *scope, struct notices *notices, struct error *error);

/* Adds a run of failures, a fall in yield and drifting means. None stops testing. */
MUST_CHECK bool trust_alerts(const struct trust_rules *rules, struct database *database,
                             const struct history_scope *scope, struct notices *notices, struct error *error);

/* Gives a reference unit's record a fault if it has drifted or changed verdict, so that its check is an
 * ERROR. */
void trust_judge_reference(const struct reference_unit *unit, struct record *record);
