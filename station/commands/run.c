#include <string.h>
#include <unistd.h>

#include "base/interrupt.h"
#include "reports/json.h"
#include "reports/terminal.h"
#include "station/commands/commands.h"
#include "station/console.h"
#include "station/sequences/simulation.h"

struct options {
    struct tester_options tester;
    const char *serial;
    int count;
    bool json, list_defects;
};

struct batch {
    const struct options *options;
    struct tester *tester;
    struct console *console;
    enum exit_status status;
    struct buffer told; /* the notices that stood after the last unit, so that each is told once */
};

static void list_defects(const struct recipe *recipe, bool as_json)
{
    const struct terminal terminal = terminal_of(stdout);
    struct text_table table = {0};
    text_table_add_all(&table, (const char *const[]){"defect", "caught by", NULL});
    for (const struct sim_defect *defect = sim_defects(&recipe->profile); defect->name; defect++) {
        const char *tests = simulation_catchers(&table.pool, recipe, defect);
        if (!*tests)
            continue;
        text_table_add_all(&table, (const char *const[]){defect->name, tests, NULL});
        if (as_json)
            json_print_line(stdout, json_pack("{ssss}", "defect", defect->name, "caught_by", tests));
    }
    if (!as_json)
        text_table_print(&table, &terminal, "ll");
    pool_free(&table.pool);
}

static void tell_notices(struct batch *batch)
{
    struct tester *tester = batch->tester;
    struct notices notices = {0};
    struct buffer standing = {0};
    struct error error;
    if (!tester_review(tester, &notices, &error) ||
        (tester->journal.database &&
         !trust_alerts(&tester->rules, tester->journal.database, &tester->scope, &notices, &error)))
        terminal_complain(error.message);
    for (size_t i = 0; i < notices.count; i++) {
        const struct notice *notice = &notices.items[i];
        const char *key = pool_format(&notices.pool, "<%s %s>", notice->kind, notice->subject);
        buffer_add_text(&standing, key);
        if (!strstr(buffer_text(&batch->told), key))
            terminal_complain(notice->message);
    }
    buffer_free(&batch->told);
    batch->told = standing;
    pool_free(&notices.pool);
}

/* False if the batch should end. */
static bool test_unit(struct batch *batch, const char *serial)
{
    struct tester *tester = batch->tester;
    struct record record = tester_test(tester, serial, NULL);
    if (tester->units_tested > 1 && !batch->options->json)
        putchar('\n');
    const enum exit_status status = journal_show(&record, batch->options->json);
    /* Among other units, a known bad one that fails is a check that went well. */
    if (batch->options->serial || status != EXIT_FAIL || !trust_find_reference(&tester->rules, serial))
        batch->status = exit_status_worse(batch->status, status);
    tell_notices(batch);
    const bool can_go_on = record.verdict != VERDICT_ABORTED && !ferror(stdout);
    record_free(&record);
    return can_go_on;
}

/* Only a person who is there can say that the fixture has been checked. */
static bool may_take_next_unit(struct batch *batch)
{
    struct error advice;
    if (!tester_suspects_fixture(batch->tester, &advice))
        return true;
    terminal_complain(advice.message);
    batch->tester->lifeless_in_a_row = 0;
    if (isatty(STDIN_FILENO) &&
        batch->console->attendant.ask(&batch->console->attendant, "Check the fixture", NULL))
        return true;
    batch->status = exit_status_worse(batch->status, EXIT_ERROR);
    return false;
}

/* A rig that is not ready is reported here, and again as the ERROR of any unit tried on it. */
static void prepare(const struct batch *batch)
{
    struct tester *tester = batch->tester;
    struct error error;
    if (!tester_prepare(tester, tester->units_tested ? tester->rig->station.reconnect_s : 0, &error))
        terminal_complain(error.message);
}

static void test_scanned_units(struct batch *batch)
{
    struct pool pool = {0};
    tell_notices(batch);
    while (!interrupt_requested() && may_take_next_unit(batch)) {
        prepare(batch);
        const char *serial = pool_text(&pool, console_read_serial(batch->console));
        if (!serial || !test_unit(batch, serial))
            break;
        pool_free(&pool);
    }
    pool_free(&pool);
}

/* Nobody scans a counted batch, so it calls for the reference units itself. False if testing is then stopped.
 */
static bool check_references(struct batch *batch)
{
    struct tester *tester = batch->tester;
    struct notices before = {0};
    struct notices after = {0};
    struct error error = {"the reference check was interrupted"};
    bool ok = tester_review(tester, &before, &error);
    for (size_t i = 0; ok && i < before.count; i++) {
        const char *serial = before.items[i].subject;
        if (strncmp(before.items[i].kind, "reference", strlen("reference")) == 0)
            ok = (tester->rig->is_simulated ||
                  room_ask(&tester->rig->room, NULL, &error, "Insert the reference unit %s", serial)) &&
                 test_unit(batch, serial);
    }
    ok = ok && tester_review(tester, &after, &error) &&
         (!notices_stop(&after) || FAIL(&error, "testing is stopped: %s", notices_stop(&after)->message));
    if (!ok)
        batch->status = exit_status_worse(batch->status, command_fail(&error));
    pool_free(&before.pool);
    pool_free(&after.pool);
    return ok;
}

static void test_counted_units(struct batch *batch, int count)
{
    struct rig *rig = batch->tester->rig;
    struct error error;
    for (int unit = 1; unit <= count && may_take_next_unit(batch); unit++) {
        if (unit > 1 && !interrupt_requested())
            prepare(batch);
        if (!batch->options->serial && !batch->tester->override && !check_references(batch))
            break;
        if (interrupt_requested() ||
            (batch->tester->units_tested > 0 && !rig->is_simulated &&
             !room_ask(&rig->room, NULL, &error, "Insert unit %d of %d", unit, count))) {
            command_refuse("stopped after %d of %d units", unit - 1, count);
            batch->status = EXIT_ABORTED;
            break;
        }
        if (!test_unit(batch, batch->options->serial))
            break;
    }
}

static enum exit_status run(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct error error;
    (void)operands;
    if (options->serial && options->count > 0)
        return command_refuse("--serial names one unit and --count numbers several; give one of them");
    interrupt_catch();
    struct console console = console_create();
    struct batch batch = {options, tester_open(&options->tester, &console.attendant, &error), &console,
                          EXIT_PASS};
    if (!batch.tester)
        return command_fail(&error);
    if (options->list_defects)
        list_defects(batch.tester->recipe, options->json);
    else if (options->serial || options->count > 0)
        test_counted_units(&batch, options->serial ? 1 : options->count);
    else
        test_scanned_units(&batch);
    tester_close(batch.tester);
    buffer_free(&batch.told);
    console_free(&console);
    return batch.status;
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("serial", struct options, serial), "S", "test one unit"},
    {WHOLE_OPTION("count", struct options, count, 1, 100000000), "N",
     "test N units, with serials numbered by the log"},
    TESTER_OPTIONS(struct options),
    {FLAG_OPTION("list-defects", struct options, list_defects), NULL,
     "simulated: list the defects and the tests that catch them"},
    JSON_OPTION(struct options),
    {{0}},
};

const struct command run_command = {
    .name = "run",
    .summary = "test live units on a rig",
    .operands = "",
    .description =
        "Powers each unit, sets every condition that the limit table needs, captures, judges and logs, and "
        "leaves the rig safe. Without --serial or --count it reads serials from standard input, one a line.",
    .example = "pixgauge run --rig sim --device ICX205AK --count 5 --lot L2612",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = run,
};
