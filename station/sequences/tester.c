#include "station/sequences/tester.h"

#include <math.h>
#include <stdlib.h>

#include "base/checksum.h"
#include "base/clock.h"
#include "base/file.h"
#include "base/text.h"
#include "base/utf8.h"
#include "fixtures/rigs/power.h"
#include "reports/terminal.h"
#include "station/sequences/sequence.h"
#include "station/sequences/simulation.h"

static const double reconnect_interval_s = 0.25;

static const struct sequence *const sequences[] = {
    [FAMILY_CCD] = &ccd_sequence,
    [FAMILY_CIS] = &cis_sequence,
    [FAMILY_CMOS] = &cmos_sequence,
};

static void leave_safe(struct tester *tester)
{
    struct error error;
    if (tester && tester->rig && !rig_make_safe(tester->rig, &error))
        terminal_complain(error.message);
}

/* The one way out that does not come through tester_close() is exit(), when memory runs out. */
static void leave_safe_at_exit(int status, void *guard)
{
    (void)status;
    leave_safe(*(struct tester **)guard);
    free(guard);
}

/* The family picks the built-in rig, and the rig's signal then decides the unit of the limits. */
static bool load(struct tester *tester, struct attendant *attendant, struct error *error)
{
    const struct tester_options *options = &tester->options;
    struct profile profile;
    if (profile_load(&profile, options->device, NULL, error))
        tester->rig = rig_load(options->rig ? options->rig : "sim", profile.family, attendant, error);
    profile_free(&profile);
    if (!tester->rig)
        return false;
    const struct recipe_request request = {options->device,
                                           NULL,
                                           options->mode,
                                           options->limits,
                                           signal_unit(&tester->rig->signal),
                                           options->sequence ? TABLE_USERS_ONLY : TABLE_REQUIRED};
    tester->recipe = recipe_load(&request, error);
    return tester->recipe != NULL;
}

const char *tester_override_text(struct pool *pool, const char *name, const char *reason)
{
    return pool_format(pool, "%s: %s", name, reason);
}

static const char *source_of(const struct rig *rig)
{
    return rig->is_simulated ? "sim" : "rig";
}

static bool set_up_trust(struct tester *tester, struct error *error)
{
    const struct tester_options *options = &tester->options;
    struct pool *pool = &tester->pool;
    struct record like = journal_new_record(&tester->journal, NULL, NULL, source_of(tester->rig));
    recipe_describe(tester->recipe, &like);
    tester->scope =
        (struct history_scope){pool_text(pool, like.station), pool_text(pool, like.device),
                               pool_text(pool, like.mode), like.source, pool_text(pool, like.lot)};
    record_free(&like);
    if (!trust_rules_read(&tester->rules, tester->rig, tester->recipe, error))
        return false;
    if (!options->override_by && !options->override_reason)
        return true;
    const struct event event = {
        "override",
        utf8_trim(pool_format(pool, "%s",
                              text_from_system(pool, options->override_by ? options->override_by : ""))),
        utf8_trim(pool_format(
            pool, "%s", text_from_system(pool, options->override_reason ? options->override_reason : "")))};
    if (!*event.name || !*event.text)
        return FAIL(error,
                    "an override needs a name and a reason; give both --override-by and --override-reason");
    tester->override = tester_override_text(pool, event.name, event.text);
    return journal_database(&tester->journal, error) &&
           history_add_event(tester->journal.database, tester->scope.station, event, error);
}

struct tester *tester_open(const struct tester_options *options, struct attendant *attendant,
                           struct error *error)
{
    struct tester *tester = memory_zeroed(1, sizeof *tester);
    tester->options = *options;
    tester->journal = (struct journal){.path = options->db, .labels = options->labels};
    unsigned formats = 0;
    if (!table_formats_parse(options->calibration.formats, &formats, error) ||
        !load(tester, attendant, error) || !rig_fit(tester->rig, &tester->recipe->profile, error) ||
        !simulation_check(tester, error)) {
        tester_close(tester);
        return NULL;
    }
    tester->sequence = options->sequence ? options->sequence : sequences[tester->recipe->profile.family];
    if (!tester->journal.labels.station)
        tester->journal.labels.station = tester->rig->station.name;
    if (!tester->sequence->plan(tester, error) || !set_up_trust(tester, error)) {
        tester_close(tester);
        return NULL;
    }
    tester->exit_guard = memory_zeroed(1, sizeof(struct tester *));
    *tester->exit_guard = tester;
    if (on_exit(leave_safe_at_exit, tester->exit_guard) != 0)
        memory_exhausted();
    return tester;
}

void tester_close(struct tester *tester)
{
    if (!tester)
        return;
    leave_safe(tester);
    if (tester->exit_guard)
        *tester->exit_guard = NULL;
    journal_close(&tester->journal);
    chip_close(&tester->chip);
    trust_rules_free(&tester->rules);
    pool_free(&tester->pool);
    rig_free(tester->rig);
    recipe_free(tester->recipe);
    free(tester);
}

bool tester_prepare(struct tester *tester, double patience_s, struct error *error)
{
    struct room *room = &tester->rig->room;
    const double deadline_s = clock_monotonic_s() + patience_s;
    for (bool has_told = false; !rig_prepare(tester->rig, error); has_told = true) {
        if (clock_monotonic_s() >= deadline_s || room_is_aborting(room))
            return false;
        if (!has_told) {
            error_prefix(error, "Waiting up to %g s for the rig", patience_s);
            room->attendant->tell(room->attendant, error->message);
        }
        clock_sleep_s(reconnect_interval_s);
    }
    return true;
}

/* Tagged by station and seed, so that numbered units from two logs are not taken for retests of each other.
 */
static const char *serial_prefix(const struct tester *tester, struct record *record)
{
    const char *tag =
        pool_format(&record->pool, "%s %d", record->station ? record->station : "", tester->options.seed);
    return pool_format(&record->pool, "%s-%04X-", tester->rig->is_simulated ? "SIM" : "UNIT",
                       (unsigned)(checksum_of(tag, strlen(tag)) & 0xFFFF));
}

static void list_instruments(const struct rig *rig, struct record *record)
{
    for (const struct instrument *instrument = rig->instruments; instrument < rig->instruments + ROLE_COUNT;
         instrument++)
        if (instrument->is_connected)
            record_add_detail(record, (struct detail){"instrument", role_names[instrument->role],
                                                      instrument->driver->name, instrument->identity, NAN});
}

static bool has_failed(const struct record *record, const char *test)
{
    const struct result *result = record_find_result(record, test);
    return result && result->status == STATUS_FAIL;
}

bool tester_review(struct tester *tester, struct notices *notices, struct error *error)
{
    return (tester->rules.reference_count == 0 || journal_database(&tester->journal, error)) &&
           trust_review(&tester->rules, tester->journal.database, &tester->scope, notices, error);
}

static bool admit(struct tester *tester, const char *serial, struct error *error)
{
    const int most_attempts = tester->rules.max_attempts;
    struct notices notices = {0};
    int attempts = 0;
    bool ok = tester_review(tester, &notices, error) &&
              (!serial || trust_check_serial(&tester->rules, serial, error));
    if (ok && notices_stop(&notices) && !tester->override)
        ok = FAIL(error, "%s", notices_stop(&notices)->message);
    if (ok && serial && most_attempts > 0)
        ok = history_attempts(tester->journal.database, &tester->scope, serial, &attempts, error) &&
             (attempts < most_attempts ||
              FAIL(error, "this unit has had all its %d attempts; set it aside for an engineer",
                   most_attempts));
    pool_free(&notices.pool);
    return ok;
}

struct record tester_test(struct tester *tester, const char *serial, const char *uuid)
{
    struct rig *rig = tester->rig;
    struct record record = journal_new_record(&tester->journal, serial, NULL, source_of(rig));
    const struct reference_unit *reference = trust_find_reference(&tester->rules, record.serial);
    struct error error;
    if (uuid)
        record.uuid = pool_text(&record.pool, uuid);
    if (reference)
        record.kind = "reference";
    record.override = pool_text(&record.pool, tester->override);
    record.serial_prefix = serial_prefix(tester, &record);
    recipe_describe(tester->recipe, &record);
    journal_begin(&tester->journal, &record);
    if (!record.fault && ((!reference && !admit(tester, serial ? record.serial : NULL, &error)) ||
                          !tester_prepare(tester, 0, &error)))
        record_fault(&record, error.message);
    list_instruments(rig, &record);
    if (rig->is_simulated)
        simulation_insert_unit(tester, serial, &record);
    struct table_set tables = {0};
    unit_run_perform(tester, &record, &tables);
    if (reference)
        trust_judge_reference(reference, &record);
    const char *folder = tester->options.tables
                             ? path_join(&record.pool, tester->options.tables, unit_run_folder_name(&record))
                             : NULL;
    calibration_conclude(&tables, &rig->signal, folder, &tester->options.calibration, &tester->journal,
                         &record);
    table_set_free(&tables);

    tester->units_tested++;
    if (!reference && (has_failed(&record, "dead") || has_failed(&record, "shorted")))
        tester->lifeless_in_a_row++;
    else if (record.verdict == VERDICT_PASS || record.verdict == VERDICT_FAIL)
        tester->lifeless_in_a_row = 0;
    return record;
}

bool tester_suspects_fixture(const struct tester *tester, struct error *advice)
{
    const int limit = tester->rig->station.stop_after;
    error_format(
        advice,
        "%d units in a row were dead or shorted, so the line is stopped; check the fixture's socket, "
        "cables and light, then retest them",
        tester->lifeless_in_a_row);
    return limit > 0 && tester->lifeless_in_a_row >= limit;
}
