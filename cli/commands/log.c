#include <string.h>

#include "cli/commands/commands.h"
#include "cli/selection.h"
#include "reports/html/page.h"
#include "reports/json.h"
#include "reports/terminal.h"
#include "reports/values.h"

enum { DEFAULT_LAST = 50 };

struct options {
    struct selection selection;
    int last;
    bool json;
};

static void add_row(void *context, const struct record *record)
{
    struct text_table *table = context;
    const bool is_test = strcmp(record->kind, "test") == 0;
    text_table_add(table, "%lld", (long long)record->run);
    text_table_add(table, "%.19s", time_text(record->started_utc).text);
    text_table_add_all(table, (const char *const[]){record->serial, record->lot ? record->lot : "",
                                                    record->device, verdict_names[record->verdict], NULL});
    text_table_add(table, "%s%s%s%s", record_is_simulated(record) ? "simulated; " : "",
                   is_test ? "" : record->kind, is_test ? "" : "; ", verdict_reason(&table->pool, record));
}

static void print_json(void *stream, const struct record *record)
{
    json_print_line(stream, json_of_record(record));
}

static enum exit_status list_log(const void *values, struct operands operands)
{
    const struct options *options = values;
    const struct terminal terminal = terminal_of(stdout);
    const int usual_last = options->json ? 0 : DEFAULT_LAST;
    struct selection selection = options->selection;
    struct text_table table = {0};
    struct run_list list = {0};
    struct error error;
    (void)operands;
    text_table_add_all(
        &table, (const char *const[]){"run", "started (UTC)", "serial", "lot", "part", "verdict", "", NULL});
    const bool ok =
        selection_open(&selection, &error) &&
        log_find_runs(selection.database, &selection.filter, options->last >= 0 ? options->last : usual_last,
                      &selection.pool, &list, &error) &&
        (options->json ? log_visit_runs(selection.database, &list, PART_RESULTS | PART_DETAILS, print_json,
                                        stdout, &error)
                       : log_visit_runs(selection.database, &list, PART_RESULTS, add_row, &table, &error));
    if (ok && !options->json && list.count > 0)
        text_table_print(&table, &terminal, "rllllll");
    if (ok && list.count == 0)
        terminal_complain("no run matches");
    if (ok && !options->json && options->last < 0 && list.count == DEFAULT_LAST)
        terminal_complain("these are the newest runs; --last 0 lists them all");
    pool_free(&table.pool);
    selection_close(&selection);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("serial", struct options, selection.filter.serial), "S", "only this unit"},
    {TEXT_OPTION("verdict", struct options, selection.filter.verdict), "V",
     "only PASS, FAIL, ERROR or ABORTED"},
    SELECTION_OPTIONS(struct options),
    {WHOLE_OPTION("last", struct options, last, 0, 2147483647), "N",
     "the newest N, or 0 for all (default: 50, or all as JSON)"},
    JSON_OPTION(struct options),
    {{0}},
};

const struct command log_command = {
    .name = "log",
    .summary = "list and find runs",
    .operands = "",
    .description = "Lists the runs that match, oldest first. `pixgauge report --run N` shows one in full.",
    .example = "pixgauge log --lot L2612 --verdict FAIL",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = list_log,
};
