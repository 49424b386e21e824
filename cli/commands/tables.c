#include "calibration/files.h"
#include "cli/commands/commands.h"
#include "db/load.h"
#include "reports/unit_text.h"

struct options {
    const char *serial, *device, *out, *formats, *db;
    int run;
};

static bool find_run(struct database *database, const struct options *options, struct record *record,
                     struct error *error)
{
    const struct run_filter filter = {.serial = options->serial,
                                      .device = options->device,
                                      .attachment = manifest_name,
                                      .run = options->run > 0 ? options->run : 0};
    struct pool pool = {0};
    struct run_list list;
    const bool ok =
        log_find_runs(database, &filter, 1, &pool, &list, error) &&
        (list.count > 0 || FAIL(error, "the log %s has no tables for that unit; see `pixgauge log --serial`",
                                database->path)) &&
        log_load_run(database, list.runs[0], PART_RESULTS | PART_ATTACHMENTS, record, error);
    pool_free(&pool);
    return ok;
}

static enum exit_status tables(const void *values, struct operands operands)
{
    const struct options *options = values;
    const struct terminal terminal = terminal_of(stdout);
    struct record record = {0};
    struct pixel_table_set set = {0};
    struct staged_pixel_tables staged = {0};
    struct error error;
    unsigned formats = 0;
    (void)operands;
    if (!options->serial && options->run < 0)
        return command_refuse("tables needs --serial S or --run N");
    struct database *database = database_open(database_path(options->db), DATABASE_READ, &error);
    const bool ok = database && pixel_table_formats_parse(options->formats, &formats, &error) &&
                    find_run(database, options, &record, &error) &&
                    pixel_table_set_from_record(&set, &record, &error) &&
                    pixel_table_set_stage(&set, options->out, formats, &staged, &error) &&
                    staged_pixel_tables_publish(&staged, &error);
    record.tables_folder = options->out;
    if (ok)
        unit_text_verdict(&terminal, &record);
    const enum exit_status status = ok ? verdict_exit_status(record.verdict) : command_fail(&error);
    staged_pixel_tables_free(&staged);
    pixel_table_set_free(&set);
    record_free(&record);
    database_close(database);
    return status;
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("serial", struct options, serial), "S", "the unit, whose newest tables are fetched"},
    {WHOLE_OPTION("run", struct options, run, 1, 2147483647), "N", "or the run that made them"},
    {TEXT_OPTION("device", struct options, device), "D", "the part, where two share a serial"},
    {TEXT_OPTION("out", struct options, out), "DIR", "the folder for the tables", true},
    {TEXT_OPTION("formats", struct options, formats), "LIST",
     "besides bin: csv, h, tiff, fits (default: csv,h,tiff)"},
    DB_OPTION(struct options),
    {{0}},
};

const struct command tables_command = {
    .name = "tables",
    .summary = "fetch a unit's calibration tables from the log",
    .operands = "",
    .description = "Writes the tables that a run made. The exit status is that run's verdict.",
    .example = "pixgauge tables --serial A0001 --out tables/A0001",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = tables,
};
