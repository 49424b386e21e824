#include "base/output.h"
#include "cli/commands/commands.h"
#include "cli/selection.h"
#include "reports/exports/exports.h"

enum format { FORMAT_CSV, FORMAT_LONG_CSV, FORMAT_JSON, FORMAT_STDF };
static const char *const format_names[] = {"csv", "csv-long", "json", "stdf", NULL};

struct options {
    struct selection selection;
    int format;
    const char *out;
};

static bool write_runs(struct selection *selection, enum format format, FILE *stream, struct error *error)
{
    static bool (*const writers[])(struct database *, const struct run_list *, FILE *,
                                   struct error *) = {export_wide_csv, export_long_csv, export_json_lines};
    struct lot lot = {0};
    struct run_list list = {0};
    const bool ok = format == FORMAT_STDF ? lot_load(selection->database, &selection->filter, &lot, error) &&
                                                export_stdf(selection->database, &lot, stream, error)
                                          : log_find_runs(selection->database, &selection->filter, 0,
                                                          &selection->pool, &list, error) &&
                                                writers[format](selection->database, &list, stream, error);
    if (ok)
        selection_warn_if_empty(lot.run_count + list.count);
    lot_free(&lot);
    return ok;
}

static enum exit_status export_runs(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct selection selection = options->selection;
    struct output output;
    struct error error;
    (void)operands;
    const bool ok =
        selection_open(&selection, &error) && selection_check_output(&selection, options->out, &error) &&
        database_begin_reading(selection.database, &error) && output_open(&output, options->out, &error) &&
        output_finish(&output, write_runs(&selection, (enum format)options->format, output.stream, &error),
                      &error);
    selection_close(&selection);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {CHOICE_OPTION("format", struct options, format, format_names), "F",
     "csv (a row for each run), csv-long (for each result), json or stdf", true},
    {TEXT_OPTION("out", struct options, out), "FILE", "where to write it, or - for standard output", true},
    {TEXT_OPTION("serial", struct options, selection.filter.serial), "S", "only this unit"},
    SELECTION_OPTIONS(struct options),
    {{0}},
};

const struct command export_command = {
    .name = "export",
    .summary = "write runs as CSV, JSON lines or STDF",
    .operands = "",
    .description = "CSV and JSON hold every run that matches. STDF holds the runs that a lot report counts.",
    .example = "pixgauge export --format stdf --lot L2612 --out L2612.stdf",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = export_runs,
};
