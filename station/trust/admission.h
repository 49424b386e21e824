/* Whether a unit may be tested now, and as what. Every front end asks here. */
#pragma once

#include "station/trust/override.h"

/* The terms on which a station takes units. */
struct admission {
    const struct trust_rules *rules;
    const struct history_scope *scope;
    int default_max_attempts; /* where the rules set none; 0 for no limit */
    bool is_study;            /* units are tested for a gauge study: often, and to no verdict that counts */
    struct overrides overrides;
};

struct applicant {
    const char *serial; /* NULL for a unit that the log is to number */
    bool must_confirm_retest;
    int64_t confirmed_attempt;
};

/* In the order in which they are looked for. */
enum refusal {
    REFUSAL_NONE,
    REFUSAL_BAD_SERIAL,
    REFUSAL_LOG,
    REFUSAL_UNTRUSTED,
    REFUSAL_NO_ATTEMPTS_LEFT,
    REFUSAL_UNCONFIRMED_RETEST,
};

struct ruling {
    enum refusal refusal;
    struct error why;
    const char *kind;                       /* of its run, as in struct record */
    const struct reference_unit *reference; /* NULL for any other unit */
    int attempt, max_attempts;              /* 0 where they are not counted */
};

/* It changes nothing, so it may be asked again. */
struct ruling admission_decide(const struct admission *admission, struct database *database,
                               const struct applicant *applicant);
