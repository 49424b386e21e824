#include "db/plant/sync.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/module.h"
#include "cli/commands/commands.h"
#include "cli/console.h"
#include "cli/interrupt.h"
#include "reports/terminal.h"

static const double default_interval_s = 5;

struct options {
    const char *to, *db;
    double interval_s;
    bool follow, schema, json;
};

/* The log is opened each time, since a station may not have made it yet, or may have been given another. */
static bool sync_once(const struct postgres_operations *postgres, const struct options *options,
                      struct checked_chain *checked, bool *has_remarked, struct error *error)
{
    struct attendant attendant = console_bystander();
    struct sync_state state = {.attendant = &attendant, .checked = *checked};
    struct database *log = database_open(database_path(options->db), DATABASE_READ, error);
    const bool ok = log && plant_sync(postgres, options->to, log, &state, error);
    const int64_t copied = state.copied;
    database_close(log);
    *checked = state.checked;
    if (state.remarks.length > 0 && !*has_remarked)
        terminal_complain(buffer_text(&state.remarks));
    *has_remarked = state.remarks.length > 0;
    buffer_free(&state.remarks);
    if (copied > 0 || (ok && !options->follow))
        printf(options->json ? "{\"copied\": %lld}\n" : "Runs copied to the plant: %lld\n",
               (long long)copied);
    fflush(stdout);
    return ok;
}

static enum exit_status sync_log(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct error error;
    struct error told = {""};
    struct checked_chain checked = {0};
    bool has_remarked = false;
    (void)operands;
    if (options->schema) {
        plant_print_schema(stdout);
        return EXIT_PASS;
    }
    if (!options->to)
        return command_refuse("sync needs --to POSTGRES_URL");
    const struct postgres_operations *postgres = module_load("postgres", &error);
    if (!postgres || !postgres->check_address(options->to, &error))
        return command_fail(&error);
    if (!options->follow)
        return sync_once(postgres, options, &checked, &has_remarked, &error) ? EXIT_PASS
                                                                             : command_fail(&error);
    interrupt_catch();
    while (!interrupt_requested()) {
        if (sync_once(postgres, options, &checked, &has_remarked, &error))
            error.message[0] = '\0';
        else if (strcmp(error.message, told.message) != 0)
            command_refuse("%s\ntrying again until it works", error.message);
        told = error;
        if (!interrupt_requested())
            clock_sleep_s(isnan(options->interval_s) ? default_interval_s : options->interval_s);
    }
    return EXIT_PASS;
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("to", struct options, to), "POSTGRES_URL",
     "the plant's database; its password comes from ~/.pgpass or $PGPASSWORD"},
    {FLAG_OPTION("follow", struct options, follow), NULL,
     "keep copying, and outlast any fault of the network"},
    {NUMBER_OPTION("interval", struct options, interval_s, 0.01, 86400), "SECONDS",
     "the pause between copies with --follow (default: 5)"},
    {FLAG_OPTION("schema", struct options, schema), NULL, "print the plant's schema instead"},
    DB_OPTION(struct options),
    JSON_OPTION(struct options),
    {{0}},
};

const struct command sync_command = {
    .name = "sync",
    .summary = "copy new runs to the plant's PostgreSQL",
    .operands = "",
    .description =
        "Copies each run once, however often it is repeated or cut off, and makes the tables and "
        "views if they are missing. It refuses a log that fails `db check`. The station never waits for it.",
    .example = "pixgauge sync --to postgresql://station@plant/quality --follow",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = sync_log,
};
