#include "station/trust/rules.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/names.h"
#include "base/number.h"
#include "base/utf8.h"

enum { DAY_S = 86400 };

static const struct setting trust_keys[] = {
    NUMBER_SETTING(struct trust_rules, check_every_h, 1e-4, 1e5),
    WHOLE_SETTING(struct trust_rules, check_every_units, 1, 100000000),
    WHOLE_SETTING(struct trust_rules, calibration_warn_days, 0, 3650),
    WHOLE_SETTING(struct trust_rules, max_attempts, 1, 1000000),
    WORD_SETTING(struct trust_rules, serial_pattern),
    {0},
};

static const struct setting alert_keys[] = {
    WHOLE_SETTING(struct trust_rules, failures_in_a_row, 1, 10000),
    WHOLE_SETTING(struct trust_rules, window, 2, 10000),
    NUMBER_SETTING(struct trust_rules, min_yield, 0, 1),
    NUMBER_SETTING(struct trust_rules, drift_sigmas, 0.1, 100),
    {0},
};

/* "400 +- 8", or "400 +- 2 %". */
static bool parse_expected(struct pool *pool, const char *typed, struct expected_value *expected,
                           struct error *error)
{
    static const char *const signs[] = {"+-", "+/-", "\u00B1"};
    char *text = pool_text(pool, typed);
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        char *sign = strstr(text, signs[i]);
        if (!sign)
            continue;
        char *tolerance = sign + strlen(signs[i]);
        const bool is_percent = strchr(tolerance, '%');
        *sign = tolerance[strcspn(tolerance, "%")] = '\0';
        if (!number_parse(utf8_trim(text), DECIMAL_PROBABLY_POINT, &expected->value, error) ||
            !number_parse(utf8_trim(tolerance), DECIMAL_PROBABLY_POINT, &expected->tolerance, error))
            return false;
        expected->tolerance *= is_percent ? fabs(expected->value) / 100 : 1;
        return expected->tolerance >= 0 || FAIL(error, "the tolerance is negative; correct it");
    }
    return FAIL(error, "\"%s\" has no tolerance; write it as 400 +- 8, or 400 +- 2 %%", typed);
}

static bool find_test(const struct recipe *recipe, const char **name, struct error *error)
{
    struct suggestion suggestion = {.typed = *name};
    for (int test = 0; test < recipe->plan.test_count; test++) {
        if (name_equals(*name, recipe->tests[test].name)) {
            *name = recipe->tests[test].name;
            return true;
        }
        suggestion_offer(&suggestion, recipe->tests[test].name);
    }
    suggestion_explain(&suggestion, "test", error);
    return false;
}

static bool read_reference_key(struct pool *pool, const struct recipe *recipe, const char *key,
                               const char *value, struct reference_unit *unit, struct error *error)
{
    static const char *const verdicts[] = {"PASS", "FAIL", NULL};
    if (name_equals(key, "device") || name_equals(key, "mode"))
        return true;
    if (name_equals(key, "verdict")) {
        int index = 0;
        const bool ok = name_choose(value, verdicts, "verdict", &index, error);
        unit->verdict = index ? VERDICT_FAIL : VERDICT_PASS;
        return ok;
    }
    if (name_equals(key, "fails")) {
        unit->failing_tests = rig_split_list(pool, value);
        for (const char **test = unit->failing_tests; *test; test++)
            if (!find_test(recipe, test, error))
                return false;
        return true;
    }
    struct expected_value *expected = POOL_APPEND(pool, unit->values, unit->value_count);
    expected->test = key;
    return find_test(recipe, &expected->test, error) && parse_expected(pool, value, expected, error);
}

static bool is_for(const struct ini *ini, const char *section, const char *key, const char *wanted)
{
    const struct ini_entry *entry = ini_find(ini, section, key);
    return !entry || (wanted && name_equals(ini_word(ini, entry), wanted));
}

static bool read_reference(struct trust_rules *rules, const struct ini *ini, const struct ini_entry *section,
                           const struct recipe *recipe, struct error *error)
{
    struct reference_unit *unit = POOL_APPEND(&rules->pool, rules->references, rules->reference_count);
    unit->serial = utf8_trim(pool_text(&rules->pool, rig_reference_serial(section->section)));
    unit->failing_tests = rig_split_list(&rules->pool, NULL);
    for (const struct ini_entry *entry = section + 1; entry < ini->entries + ini->entry_count && entry->key;
         entry++)
        if (!read_reference_key(&rules->pool, recipe, entry->key, ini_word(ini, entry), unit, error))
            return FAIL_WITHIN(error, "%s:%d", ini->origin, entry->line);
    if (unit->verdict == VERDICT_NOT_RUN)
        unit->verdict = unit->failing_tests[0] ? VERDICT_FAIL : VERDICT_PASS;
    return true;
}

static bool read_references(struct trust_rules *rules, const struct ini *ini, const struct recipe *recipe,
                            struct error *error)
{
    struct record described = {0};
    bool ok = true;
    recipe_describe(recipe, &described);
    for (const struct ini_entry *entry = ini->entries; ok && entry < ini->entries + ini->entry_count; entry++)
        if (!entry->key && rig_reference_serial(entry->section) &&
            is_for(ini, entry->section, "device", described.device) &&
            is_for(ini, entry->section, "mode", described.mode))
            ok = read_reference(rules, ini, entry, recipe, error);
    record_free(&described);
    return ok &&
           (rules->reference_count > 0 || (rules->check_every_h == 0 && rules->check_every_units == 0) ||
            FAIL(error,
                 "%s: [trust] asks for checks, but no unit is named for this part and mode; add a [reference "
                 "SERIAL] section",
                 ini->origin));
}

static bool read_due_dates(struct trust_rules *rules, const struct rig *rig, struct error *error)
{
    for (int role = 0; role < ROLE_COUNT; role++) {
        const char *date = rig->instruments[role].settings.calibration_due;
        rules->due_s[role] = date ? clock_parse_utc_s(date) + DAY_S : NAN;
        if (date && isnan(rules->due_s[role]))
            return FAIL(error, "%s:%d: \"%s\" is no date; write it as 2027-01-31", rig->ini.origin,
                        ini_find(&rig->ini, role_names[role], "calibration_due")->line, date);
    }
    return true;
}

static bool compile_pattern(struct trust_rules *rules, struct error *error)
{
    regex_t *regex = pool_zeroed(&rules->pool, 1, sizeof *regex);
    if (regcomp(regex, pool_format(&rules->pool, "^(%s)$", rules->serial_pattern),
                REG_EXTENDED | REG_NOSUB) != 0 ||
        strstr(rules->serial_pattern, "\\d"))
        return FAIL(error,
                    "serial_pattern \"%s\" is no POSIX regular expression; write one such as A[0-9]{4}",
                    rules->serial_pattern);
    rules->serial_regex = regex;
    return true;
}

bool trust_rules_read(struct trust_rules *rules, const struct rig *rig, const struct recipe *recipe,
                      struct error *error)
{
    *rules = (struct trust_rules){
        .calibration_warn_days = 30, .window = 20, .serial_pattern = recipe->profile.serial_pattern};
    return settings_read(&rig->ini, "trust", trust_keys, rules, error) &&
           settings_read(&rig->ini, "alerts", alert_keys, rules, error) &&
           read_references(rules, &rig->ini, recipe, error) && read_due_dates(rules, rig, error) &&
           (!rules->serial_pattern || compile_pattern(rules, error));
}

void trust_rules_free(struct trust_rules *rules)
{
    if (rules->serial_regex)
        regfree(rules->serial_regex);
    pool_free(&rules->pool);
}

const struct reference_unit *trust_find_reference(const struct trust_rules *rules, const char *serial)
{
    for (size_t i = 0; serial && i < rules->reference_count; i++)
        if (strcmp(rules->references[i].serial, serial) == 0)
            return &rules->references[i];
    return NULL;
}

bool trust_check_serial(const struct trust_rules *rules, const char *serial, struct error *error)
{
    return !rules->serial_regex || regexec(rules->serial_regex, serial, 0, NULL, 0) == 0 ||
           FAIL(error, "the serial \"%s\" does not match the part's pattern %s; scan the unit's own label",
                serial, rules->serial_pattern);
}
