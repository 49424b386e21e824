#include "station/sequences/tester.h"

#include <math.h>
#include <stdlib.h>

#include "base/checksum.h"
#include "base/clock.h"
#include "base/file.h"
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
    const struct recipe_request request = {options->device, NULL, options->mode, options->limits,
                                           signal_unit(&tester->rig->signal)};
    tester->recipe = recipe_load(&request, error);
    return tester->recipe != NULL;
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
    tester->sequence = sequences[tester->recipe->profile.family];
    if (!tester->sequence->plan(tester, error)) {
        tester_close(tester);
        return NULL;
    }
    if (!tester->journal.labels.station)
        tester->journal.labels.station = tester->rig->station.name;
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

struct record tester_test(struct tester *tester, const char *serial)
{
    struct rig *rig = tester->rig;
    struct record record =
        journal_new_record(&tester->journal, serial, NULL, rig->is_simulated ? "sim" : "rig");
    struct error error;
    record.serial_prefix = serial_prefix(tester, &record);
    recipe_describe(tester->recipe, &record);
    journal_begin(&tester->journal, &record);
    if (!record.fault && !tester_prepare(tester, 0, &error))
        record_fault(&record, error.message);
    list_instruments(rig, &record);
    if (rig->is_simulated)
        simulation_insert_unit(tester, serial, &record);
    struct table_set tables = {0};
    unit_run_perform(tester, &record, &tables);
    const char *folder = tester->options.tables
                             ? path_join(&record.pool, tester->options.tables, unit_run_folder_name(&record))
                             : NULL;
    calibration_conclude(&tables, &rig->signal, folder, &tester->options.calibration, &tester->journal,
                         &record);
    table_set_free(&tables);

    tester->units_tested++;
    if (has_failed(&record, "dead") || has_failed(&record, "shorted"))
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
