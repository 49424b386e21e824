#include <math.h>

#include "base/embedded.h"
#include "base/names.h"
#include "cli/commands/commands.h"
#include "cli/console.h"
#include "cli/interrupt.h"
#include "fixtures/sim/sensor.h"
#include "reports/json.h"
#include "reports/terminal.h"
#include "station/families/list.h"
#include "station/sequences/tester.h"

enum { ROLE_COLUMNS = 12, DRIVER_COLUMNS = 14, WORD_COLUMNS = 7 };

struct options {
    const char *rig, *device, *mode, *limits;
    bool json;
};

static void print_line(const char *role, const char *driver, bool ok, const char *text, bool as_json)
{
    const struct terminal terminal = terminal_of(stdout);
    if (as_json) {
        json_t *object = json_new_object();
        json_put_text(object, "role", role);
        json_put_text(object, "driver", driver);
        json_put(object, "ok", json_boolean(ok));
        json_put_text(object, "identity", ok ? text : NULL);
        json_put_text(object, "problem", ok ? NULL : text);
        json_print_line(stdout, object);
        return;
    }
    terminal_cell(&terminal, INK_PLAIN, ROLE_COLUMNS, role);
    terminal_cell(&terminal, INK_DIM, DRIVER_COLUMNS, driver);
    terminal_cell(&terminal, ok ? INK_GOOD : INK_BAD, WORD_COLUMNS, ok ? "ok" : "WRONG");
    terminal_paragraph(&terminal, INK_PLAIN, ROLE_COLUMNS + DRIVER_COLUMNS + WORD_COLUMNS, text);
    fflush(stdout);
}

static bool check_part(const struct options *options, const char *rig, struct attendant *attendant)
{
    const struct tester_options request = {.rig = rig,
                                           .device = options->device,
                                           .mode = options->mode,
                                           .limits = options->limits,
                                           .defect_rate = NAN,
                                           .pixel_tables.target = NAN,
                                           .only_checks = true};
    struct error error;
    struct tester *tester = tester_open(&request, attendant, &error);
    print_line("part", options->device, tester,
               tester ? "the rig can make every required test" : error.message, options->json);
    tester_close(tester);
    return tester != NULL;
}

static enum exit_status check(const void *values, struct operands operands)
{
    const struct options *options = values;
    const char *name = operands.count ? operands.words[0] : options->rig;
    struct console console = console_create();
    struct error error;
    if (!name)
        return command_refuse("rig check needs the rig file; name it");
    interrupt_catch();
    struct rig *rig = rig_load(name, families[0], &console.attendant, &error);
    if (!rig)
        return command_fail(&error);
    int checked = 0;
    int wrong = 0;
    for (struct instrument *instrument = rig->instruments; instrument < rig->instruments + ROLE_COUNT;
         instrument++) {
        if (!instrument->driver)
            continue;
        const bool ok = instrument_connect(instrument, &error);
        print_line(role_names[instrument->role], instrument->driver->name, ok,
                   ok ? instrument->identity : error.message, options->json);
        checked++;
        wrong += !ok;
    }
    rig_free(rig);
    wrong += options->device && !check_part(options, name, &console.attendant);
    if (checked == 0)
        return command_refuse("%s names no instruments; start from `pixgauge rig example ccd`", name);
    return wrong ? command_refuse("%d to put right before testing", wrong) : EXIT_PASS;
}

static enum exit_status example(const void *values, struct operands operands)
{
    struct error error;
    int family = 0;
    (void)values;
    const bool is_simulated = operands.count > 1 && name_equals(operands.words[1], "sim");
    if (operands.count > 1 && !is_simulated)
        return command_refuse("rig example did not expect \"%s\"; the second word can only be sim",
                              operands.words[1]);
    if (!name_choose(operands.words[0], family_names, "family", &family, &error))
        return command_fail(&error);
    fputs(is_simulated ? sim_rig_text(families[family]) : embedded_find(families[family]->example_rig)->text,
          stdout);
    return EXIT_PASS;
}

static const struct command_option check_options[] = {
    {TEXT_OPTION("rig", struct options, rig), "FILE", "the rig file, as for run"},
    {TEXT_OPTION("device", struct options, device), "D", "also check that the rig can test this part"},
    MODE_OPTION(struct options),
    LIMITS_OPTION(struct options),
    JSON_OPTION(struct options),
    {{0}},
};

const struct command rig_check_command = {
    .name = "rig check",
    .summary = "identify each instrument of a rig, and say what is wrong",
    .operands = "[FILE]",
    .max_operands = 1,
    .description = "Opens every instrument in a rig file and checks that it is what the file says. No output "
                   "is switched.",
    .example = "pixgauge rig check bench.ini --device ICX205AK",
    .options = check_options,
    .options_size = sizeof(struct options),
    .run = check,
};

const struct command rig_example_command = {
    .name = "rig example",
    .summary = "print a rig file to start from",
    .operands = ANY_FAMILY_THEN(" [sim]"),
    .min_operands = 1,
    .max_operands = 2,
    .description =
        "Prints a commented rig file for a real bench of that family, or with sim the simulated one.",
    .example = "pixgauge rig example cis > bench.ini",
    .options = (const struct command_option[]){{{0}}},
    .run = example,
};
