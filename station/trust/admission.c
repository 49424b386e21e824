#include "station/trust/admission.h"

#include <string.h>

#include "base/bounds.h"
#include "station/trust/trust.h"

static bool check_serial(const struct trust_rules *rules, const char *serial, struct error *error)
{
    if (strlen(serial) > MAX_SERIAL_BYTES)
        return FAIL(error, "the scan is longer than %d bytes, so it is no serial; scan the unit's own label",
                    MAX_SERIAL_BYTES);
    if (strpbrk(serial, "\t\r\n"))
        return FAIL(error, "the scan has a Tab or a line end in it, so it may be two; scan the unit's own "
                           "label once, and set the scanner to end with Enter");
    return !rules->serial_regex || regexec(rules->serial_regex, serial, 0, NULL, 0) == 0 ||
           FAIL(error, "the serial \"%s\" does not match the part's pattern %s; scan the unit's own label",
                serial, rules->serial_pattern);
}

static enum refusal check_trust(const struct admission *admission, struct database *database,
                                struct error *error)
{
    struct notices standing = {0};
    enum refusal refusal = REFUSAL_LOG;
    if (trust_review(admission->rules, database, admission->scope, &standing, error)) {
        const struct notice *stop = overrides_first_stop(&admission->overrides, &standing);
        refusal = stop ? REFUSAL_UNTRUSTED : REFUSAL_NONE;
        if (stop)
            error_format(error, "%s", stop->message);
    }
    pool_free(&standing.pool);
    return refusal;
}

static enum refusal check_attempts(const struct admission *admission, struct database *database,
                                   const struct applicant *applicant, struct ruling *ruling)
{
    int earlier = 0;
    if (!history_attempts(database, admission->scope, applicant->serial, &earlier, &ruling->why))
        return REFUSAL_LOG;
    ruling->attempt = earlier + 1;
    ruling->max_attempts =
        admission->rules->max_attempts ? admission->rules->max_attempts : admission->default_max_attempts;
    if (ruling->max_attempts > 0 && ruling->attempt > ruling->max_attempts) {
        error_format(&ruling->why, "this unit has had all its %d attempts; set it aside for an engineer",
                     ruling->max_attempts);
        return REFUSAL_NO_ATTEMPTS_LEFT;
    }
    if (earlier > 0 && applicant->must_confirm_retest && applicant->confirmed_attempt != ruling->attempt) {
        error_format(&ruling->why,
                     "this unit has been tested; to test it again, repeat the request with its \"attempt\"");
        return REFUSAL_UNCONFIRMED_RETEST;
    }
    return REFUSAL_NONE;
}

struct ruling admission_decide(const struct admission *admission, struct database *database,
                               const struct applicant *applicant)
{
    const char *serial = applicant->serial;
    struct ruling ruling = {.kind = admission->is_study ? "study" : "test",
                            .reference = trust_find_reference(admission->rules, serial)};
    /* It is how a station that is not trusted comes to be so again. */
    if (ruling.reference) {
        ruling.kind = "reference";
        return ruling;
    }
    if (serial && !check_serial(admission->rules, serial, &ruling.why)) {
        ruling.kind = "misscan";
        ruling.refusal = REFUSAL_BAD_SERIAL;
        return ruling;
    }
    ruling.refusal = check_trust(admission, database, &ruling.why);
    if (ruling.refusal == REFUSAL_NONE && serial && !admission->is_study)
        ruling.refusal = check_attempts(admission, database, applicant, &ruling);
    return ruling;
}
