#include <string.h>

#include "cli/commands/commands.h"
#include "cli/selection.h"
#include "reports/html/lot_page.h"
#include "reports/html/unit_page.h"
#include "reports/json.h"
#include "reports/standing.h"
#include "reports/unit_text.h"

struct options {
    struct selection selection;
    const char *out;
    int run;
    bool json;
};

static bool report_lot(struct selection *selection, const struct options *options, struct error *error)
{
    const struct terminal terminal = terminal_of(stdout);
    struct lot_summary summary;
    struct buffer page = {0};
    bool ok = lot_summary_load(selection->database, &selection->filter, &summary, error);
    if (ok && options->out) {
        lot_page(&summary, &page);
        ok = selection_write_page(selection, options->out, &page, error);
    }
    if (ok) {
        selection_warn_if_empty(summary.lot.run_count);
        if (options->json)
            json_print_line(stdout, json_of_lot_summary(&summary));
        else if (!options->out || strcmp(options->out, "-") != 0)
            lot_summary_print(&terminal, &summary);
    }
    lot_free(&summary.lot);
    return ok;
}

/* The unit's latest result, but a real one before a simulated one, and a test before a calibration. */
static bool choose_run(struct selection *selection, int64_t *run, struct error *error)
{
    if (!selection->filter.serial) {
        struct run_list list;
        if (!log_find_runs(selection->database, &selection->filter, 1, &selection->pool, &list, error))
            return false;
        *run = list.count > 0 ? list.runs[0] : 0;
        return *run != 0 || FAIL(error, "the log has no such run; see `pixgauge log`, and any archives");
    }
    for (int attempt = 0; attempt < 4; attempt++) {
        struct run_filter filter = selection->filter;
        filter.kind = attempt % 2 == 0 ? "test" : NULL;
        if (attempt < 2 && !filter.source)
            filter.source = "real";
        if (!log_find_latest(selection->database, &filter, run, error))
            return false;
        if (*run != 0)
            return true;
    }
    return FAIL(error, "the log has no such run of the serial \"%s\"; see `pixgauge log`, and any archives",
                selection->filter.serial);
}

static bool report_unit(struct selection *selection, const struct options *options, struct error *error)
{
    const struct terminal terminal = terminal_of(stdout);
    struct record record = {0};
    struct buffer page = {0};
    int64_t run = 0;
    const char *caveat = NULL;
    const bool ok = choose_run(selection, &run, error) &&
                    log_load_run(selection->database, run, PART_RESULTS | PART_DETAILS, &record, error) &&
                    standing_caveat(selection->database, &record, &caveat, error) &&
                    (!options->out || (unit_page(selection->database, run, &page, error) &&
                                       selection_write_page(selection, options->out, &page, error)));
    if (ok && options->json)
        json_print_line(stdout, json_of_record(&record));
    else if (ok && !options->out)
        unit_text_print(&terminal, &record);
    fflush(stdout);
    if (ok && caveat)
        terminal_complain(caveat);
    buffer_free(&page);
    record_free(&record);
    return ok;
}

static enum exit_status report(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct selection selection = options->selection;
    struct error error;
    (void)operands;
    selection.filter.run = options->run > 0 ? options->run : 0;
    const bool is_of_unit = selection.filter.serial || selection.filter.run;
    const bool ok = selection_open(&selection, &error) &&
                    (is_of_unit ? report_unit : report_lot)(&selection, options, &error);
    selection_close(&selection);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("serial", struct options, selection.filter.serial), "S",
     "report this unit's latest result, with its history"},
    {WHOLE_OPTION("run", struct options, run, 1, 2147483647), "N", "report this run"},
    SELECTION_OPTIONS(struct options),
    {TEXT_OPTION("out", struct options, out), "FILE.html", "write the report as a page"},
    JSON_OPTION(struct options),
    {{0}},
};

const struct command report_command = {
    .name = "report",
    .summary = "report a lot or a unit",
    .operands = "",
    .description =
        "With --serial or --run: one unit's results, pictures and history. Otherwise a lot's yield, bins, "
        "failures and capability, "
        "and its acceptance if `pixgauge lot` gave it a plan. The exit status is 0 whatever the verdict.",
    .example = "pixgauge report --lot L2612 --out L2612.html",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = report,
};
