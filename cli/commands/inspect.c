#include "base/clock.h"
#include "base/interrupt.h"
#include "cli/commands/commands.h"
#include "db/history.h"
#include "reports/standing.h"
#include "reports/terminal.h"
#include "station/inspection.h"
#include "station/kept_run.h"

struct options {
    const char *device, *mode, *limits, *serial, *db;
    struct run_labels labels;
    bool json;
};

/* Old frames may pass while their unit has since failed. */
static void tell_standing(const struct journal *journal, struct record *record)
{
    const char *caveat = NULL;
    struct error error;
    if (!record->original_uuid)
        return;
    if (!standing_caveat(journal->database, record, &caveat, &error))
        caveat = error.message;
    if (caveat)
        terminal_complain(caveat);
}

/* A live station has its trust to say this. */
static void tell_of_clock(const struct journal *journal, struct record *record)
{
    struct log_time latest;
    struct error error;
    if (record->run == 0 || !history_latest_time(journal->database, record->station, &latest, &error))
        return;
    if (latest.own_s > clock_parse_utc_s(clock_utc_now().text) + CLOCK_SLACK_S)
        terminal_complain(pool_format(
            &record->pool,
            "the clock is behind this station's runs, which reach %.16s UTC; set it, or if it is right "
            "say so with `pixgauge db clock --by NAME`",
            clock_utc_of_us((int64_t)(latest.own_s * 1e6)).text));
}

static enum exit_status judge_folder(struct inspection *inspection, struct journal *journal, bool is_first,
                                     bool as_json)
{
    const double started_s = clock_monotonic_s();
    const struct capture *capture = &inspection->capture;
    struct record record =
        journal_new_record(journal, inspection->serial, capture->lot, capture->simulated ? "sim" : "capture");
    recipe_describe(inspection->recipe, &record);
    inspection_reduce(inspection, ~0U, &record);
    recipe_judge(inspection->recipe, inspection->analysis, capture->named_only, NULL, &record);
    kept_run_apply(capture, journal, &record);
    record.duration_s = clock_monotonic_s() - started_s;
    journal_conclude(journal, &record);
    const enum exit_status status = journal_show(&record, as_json);
    tell_standing(journal, &record);
    if (is_first)
        tell_of_clock(journal, &record);
    record_free(&record);
    return status;
}

static enum exit_status inspect(const void *values, struct operands folders)
{
    const struct options *options = values;
    if (options->serial && folders.count > 1)
        return command_refuse(
            "--serial names one unit, but there are %d folders; put each serial in its capture.ini",
            folders.count);
    interrupt_catch();
    struct journal journal = {.path = options->db, .labels = options->labels};
    enum exit_status status = EXIT_PASS;
    for (int i = 0; i < folders.count; i++) {
        if (interrupt_requested()) {
            command_refuse("stopped before %s; inspect it and the folders after it again", folders.words[i]);
            status = EXIT_ABORTED;
            break;
        }
        const struct inspection_request request = {folders.words[i], options->device, options->mode,
                                                   options->limits, options->serial};
        struct inspection inspection;
        struct error error;
        if (i > 0 && !options->json)
            putchar('\n');
        status = exit_status_worse(status, inspection_open(&inspection, &request, &error)
                                               ? judge_folder(&inspection, &journal, i == 0, options->json)
                                               : command_fail(&error));
        inspection_close(&inspection);
    }
    journal_close(&journal);
    return status;
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("device", struct options, device), "D", "a shipped part, or the path of a profile"},
    MODE_OPTION(struct options),
    LIMITS_OPTION(struct options),
    {TEXT_OPTION("serial", struct options, serial), "S", "the unit's serial (default: the folder's name)"},
    LABEL_OPTIONS(struct options, labels),
    DB_OPTION(struct options),
    JSON_OPTION(struct options),
    {{0}},
};

const struct command inspect_command = {
    .name = "inspect",
    .summary = "measure captured frames, judge them and log the verdict",
    .operands = "FOLDER...",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .description =
        "Measures the frames in each folder by the datasheet's methods, judges them against a limit table "
        "and commits the run to the log. One folder is one unit; `pixgauge devices D` says what to put in "
        "it. Options win over its capture.ini.",
    .example = "pixgauge inspect incoming/A0001 --device ICX205AK --lot L2612",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = inspect,
};
