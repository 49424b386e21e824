#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/selection.h"
#include "db/disposition.h"
#include "db/lot_strays.h"
#include "reports/json.h"
#include "reports/terminal.h"

struct options {
    struct selection selection;
    int outcome;
    const char *by, *reason;
    bool json;
};

static void tell(const char *const *serials, size_t count, const struct disposition *disposition,
                 bool as_json)
{
    const struct terminal terminal = terminal_of(stdout);
    const char *outcome = disposal_names[disposition->outcome];
    for (size_t i = 0; i < count; i++) {
        if (as_json) {
            json_print_line(stdout,
                            json_pack("{soss}", "serial", json_of_text(serials[i]), "outcome", outcome));
            continue;
        }
        terminal_format(&terminal, INK_PLAIN, "%s: %s", serials[i], outcome);
        putchar('\n');
    }
}

static enum exit_status dispose(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct selection selection = options->selection;
    struct pool *pool = &selection.pool;
    struct lot lot = {0};
    struct error error;
    const size_t count = (size_t)operands.count;
    const char **serials = pool_zeroed(pool, count, sizeof *serials);
    for (size_t i = 0; i < count; i++)
        serials[i] = text_from_system(pool, operands.words[i]);
    const struct disposition disposition = {.outcome =
                                                (enum disposal)(DISPOSED_NONCONFORMING + options->outcome),
                                            .name = selection_words(pool, options->by),
                                            .reason = selection_words(pool, options->reason)};
    const bool ok = ((*disposition.name && *disposition.reason) ||
                     FAIL(&error, "dispose needs a name after --by, and words after --reason")) &&
                    selection_open(&selection, &error) &&
                    lot_load(selection.database, &selection.filter, &lot, &error) &&
                    lot_strays_load(selection.database, &lot, &error) &&
                    dispositions_store(selection.database, &lot, serials, count, disposition, &error);
    if (ok)
        tell(serials, count, &disposition, options->json);
    lot_free(&lot);
    selection_close(&selection);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("lot", struct options, selection.filter.lot), "L", "the lot that they are in", true},
    {CHOICE_OPTION("as", struct options, outcome, disposal_names + DISPOSED_NONCONFORMING), "OUTCOME",
     "nonconforming (counts against the lot) or withdrawn (another unit takes its place)", true},
    {TEXT_OPTION("by", struct options, by), "NAME", "who says so", true},
    {TEXT_OPTION("reason", struct options, reason), "TEXT", "and why", true},
    {TEXT_OPTION("device", struct options, selection.filter.device), "D", "the part, if the lot has several"},
    DB_OPTION_AT(struct options, selection.db),
    JSON_OPTION(struct options),
    {{0}},
};

const struct command dispose_command = {
    .name = "dispose",
    .summary = "log what became of units that could not be judged",
    .operands = "SERIAL...",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .description = "A unit with only ERROR or ABORTED runs, or a later FAIL without --lot, keeps its lot "
                   "PENDING. Retest it, or say here what "
                   "became of it. The lot's report shows the name and the reason.",
    .example = "pixgauge dispose A0007 --lot L2612 --as nonconforming --by QA --reason 'cracked window'",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = dispose,
};
