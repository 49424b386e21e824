#include "cli/commands/commands.h"
#include "cli/console.h"
#include "cli/engine_options.h"
#include "cli/interrupt.h"
#include "cli/show_run.h"
#include "station/inspection_tables.h"

struct options {
    const char *device, *mode, *limits, *serial, *db;
    struct run_labels labels;
    struct pixel_table_order order;
    bool json;
};

static enum exit_status calibrate(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct attendant attendant = console_bystander();
    const struct inspection_request request = {.folder = operands.words[0],
                                               .attendant = &attendant,
                                               .device = options->device,
                                               .mode = options->mode,
                                               .limits = options->limits,
                                               .serial = options->serial,
                                               .limits_need = LIMITS_USERS_ONLY};
    struct journal journal = {.path = options->db, .labels = options->labels, .attendant = &attendant};
    struct inspection inspection;
    struct record record = {0};
    struct error error;
    interrupt_catch();
    const bool ok = inspection_open(&inspection, &request, &error) &&
                    inspection_make_pixel_tables(&inspection, &options->order, &journal, &record, &error);
    const enum exit_status status = ok ? show_run(&record, options->json) : command_fail(&error);
    journal_close(&journal);
    record_free(&record);
    inspection_close(&inspection);
    return status;
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("out", struct options, order.folder), "DIR", "the folder for the tables", true},
    PIXEL_TABLE_OPTIONS(struct options, order.options),
    {WHOLE_OPTION("verify", struct options, order.verify_count, 0, 1000000), "N",
     "hold out the last N white frames or lines (default: a few)"},
    {TEXT_OPTION("device", struct options, device), "D", "a shipped part, or the path of a profile"},
    MODE_OPTION(struct options),
    {TEXT_OPTION("limits", struct options, limits), "CSV", "a limit table, whose table_... rows are judged"},
    {TEXT_OPTION("serial", struct options, serial), "S", "the unit's serial (default: the folder's name)"},
    LABEL_OPTIONS(struct options, labels),
    DB_OPTION(struct options),
    JSON_OPTION(struct options),
    {{0}},
};

const struct command calibrate_command = {
    .name = "calibrate",
    .summary = "make a unit's dark and white tables",
    .operands = "FOLDER",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Builds dark and gain tables from the scenes flat and dark, or unlit if dark is taken otherwise than "
        "flat (for a contact image sensor, dark and "
        "white_C), verifies them on frames that were held out, and keeps them in the log. This judges the "
        "tables, not the unit, and does not count towards yield.",
    .example = "pixgauge calibrate incoming/A0001 --out tables/A0001",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = calibrate,
};
