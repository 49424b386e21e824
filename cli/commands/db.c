/* `db check`, `db backup`, `db archive`, `db merge` and `db clock`. */
#include "base/clock.h"
#include "base/file.h"
#include "cli/commands/commands.h"
#include "cli/selection.h"
#include "db/history.h"
#include "db/upkeep.h"
#include "reports/json.h"
#include "reports/terminal.h"

struct options {
    const char *db, *head, *out, *by;
    bool replace, json;
};

static void print_check(const struct log_check *check, bool as_json)
{
    const struct terminal terminal = terminal_of(stdout);
    json_t *findings = json_new_list();
    for (const struct log_finding *finding = check->findings;
         finding < check->findings + check->finding_count; finding++) {
        json_push(findings,
                  json_pack("{soso}", "run", finding->run ? json_integer(finding->run) : json_null(),
                            "problem", json_of_text(finding->problem)));
        if (as_json)
            continue;
        if (finding->run)
            printf("run %lld: ", (long long)finding->run);
        terminal_text(&terminal, INK_BAD, finding->problem);
        putchar('\n');
    }
    if (as_json)
        json_print_line(stdout, json_pack("{sbsIsosO}", "sound", check->finding_count == 0, "runs",
                                          (json_int_t)check->runs, "head", json_of_text(check->head.hash),
                                          "findings", findings));
    else if (check->finding_count > 0)
        puts("The log is not as pixgauge wrote it. Keep this file, and compare it with a backup or the "
             "plant's database.");
    else
        printf("The log is sound: %lld runs.\nHead: %s\n", (long long)check->runs, check->head.hash);
    json_decref(findings);
}

static enum exit_status check_log(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct log_check check = {0};
    struct error error;
    (void)operands;
    struct database *database = database_open(database_path(options->db), DATABASE_READ, &error);
    const bool ok = database && log_check(database, options->head, &check, &error);
    if (ok)
        print_check(&check, options->json);
    database_close(database);
    pool_free(&check.pool);
    if (!ok)
        return command_fail(&error);
    return check.finding_count > 0 ? EXIT_FAIL : EXIT_PASS;
}

static bool check_destination(struct selection *selection, const char *path, bool may_replace,
                              const char *advice, struct error *error)
{
    if (!selection_check_output(selection, path, error))
        return false;
    if (!may_replace && file_exists(path))
        return FAIL(error, "%s exists; name a new file%s", path, advice);
    return !file_exists(pool_format(&selection->pool, "%s-wal", path)) ||
           FAIL(error, "%s is in use, or was not closed; name a new file", path);
}

static enum exit_status back_up(const void *values, struct operands operands)
{
    const struct options *options = values;
    const char *path = operands.count > 0 ? operands.words[0] : options->out;
    struct selection selection = {.db = options->db};
    struct error error;
    if (!path || (operands.count > 0 && options->out))
        return command_refuse("db backup needs one FILE");
    const bool ok = check_destination(&selection, path, options->replace, ", or add --replace", &error) &&
                    selection_open(&selection, &error) && log_backup(selection.database, path, &error);
    selection_close(&selection);
    return ok ? EXIT_PASS : command_fail(&error);
}

static enum exit_status archive(const void *values, struct operands operands)
{
    const struct options *options = values;
    const struct terminal terminal = terminal_of(stdout);
    const char *path = operands.words[0];
    struct selection selection = {.db = options->db};
    struct error error;
    int64_t runs = 0;
    const bool ok = check_destination(&selection, path, false, "", &error) &&
                    selection_open(&selection, &error) &&
                    log_archive(selection.database, path, &runs, &error);
    selection_close(&selection);
    if (!ok)
        return command_fail(&error);
    if (options->json) {
        json_print_line(stdout, json_pack("{sosI}", "to", json_of_text(path), "archived", (json_int_t)runs));
    } else {
        terminal_text(&terminal, INK_PLAIN, path);
        printf(": runs archived: %lld\nReference units are now due for their checks.\n", (long long)runs);
    }
    return EXIT_PASS;
}

static enum exit_status confirm_clock(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct selection selection = {.db = options->db};
    struct error error;
    (void)operands;
    const char *name = selection_words(&selection.pool, options->by);
    const bool ok = (*name || FAIL(&error, "db clock needs a name after --by")) &&
                    selection_open(&selection, &error) &&
                    history_confirm_clock(selection.database, name, &error);
    selection_close(&selection);
    if (!ok)
        return command_fail(&error);
    printf(options->json ? "{\"utc\": \"%s\"}\n" : "Logged that it is now %s.\n", clock_utc_now().text);
    return EXIT_PASS;
}

/* Merged runs are sealed anew, which would hide an edit, so the source is checked first. */
static bool merge_file(struct database *into, const char *path, bool as_json, struct error *error)
{
    const struct terminal terminal = terminal_of(stdout);
    int64_t copied = 0;
    struct database *from = database_open(path, DATABASE_PEEK, error);
    const bool ok =
        from && log_require_sound(from, NULL, "merged", error) && log_merge(into, from, &copied, error);
    if (ok && as_json) {
        json_print_line(stdout,
                        json_pack("{sosI}", "from", json_of_text(path), "copied", (json_int_t)copied));
    } else if (ok) {
        terminal_text(&terminal, INK_PLAIN, path);
        printf(": runs copied: %lld\n", (long long)copied);
    }
    database_close(from);
    return ok;
}

static enum exit_status merge_logs(const void *values, struct operands files)
{
    const struct options *options = values;
    struct error error;
    struct database *into = database_open(database_path(options->db), DATABASE_APPEND, &error);
    enum exit_status status = into ? EXIT_PASS : command_fail(&error);
    for (int i = 0; into && i < files.count; i++)
        if (!merge_file(into, files.words[i], options->json, &error))
            status = command_fail(&error);
    database_close(into);
    return status;
}

static const struct command_option check_options[] = {
    {TEXT_OPTION("head", struct options, head), "HASH",
     "a head that an earlier check printed, which must still be in the chain"},
    DB_OPTION(struct options),
    JSON_OPTION(struct options),
    {{0}},
};

static const struct command_option backup_options[] = {
    {TEXT_OPTION("out", struct options, out), "FILE", "another way to name the copy"},
    {FLAG_OPTION("replace", struct options, replace), NULL, "replace the file if it exists"},
    DB_OPTION(struct options),
    {{0}},
};

static const struct command_option clock_options[] = {
    {TEXT_OPTION("by", struct options, by), "NAME", "who has checked the clock", true},
    DB_OPTION(struct options),
    JSON_OPTION(struct options),
    {{0}},
};

static const struct command_option plain_options[] = {
    DB_OPTION(struct options), JSON_OPTION(struct options), {{0}}};

const struct command db_check_command = {
    .name = "db check",
    .summary = "check the log for damage, edits and removals",
    .operands = "",
    .description = "Checks the file and its hash chain, and names each run, plan or override that was "
                   "edited, removed or added "
                   "afterwards. The exit status is 1 if there is one.",
    .example = "pixgauge db check",
    .options = check_options,
    .options_size = sizeof(struct options),
    .run = check_log,
};

const struct command db_backup_command = {
    .name = "db backup",
    .summary = "copy the log, while the station runs",
    .operands = "FILE",
    .max_operands = 1,
    .description = "Writes the log as it is at one moment. The copy is a log like any other.",
    .example = "pixgauge db backup monday.db",
    .options = backup_options,
    .options_size = sizeof(struct options),
    .run = back_up,
};

const struct command db_archive_command = {
    .name = "db archive",
    .summary = "move the log's runs to another file, while the station runs",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Copies the log, checks the copy, and then takes those runs out of the log. Units keep their "
        "count of attempts. The archive is a log like any other; archive between lots.",
    .example = "pixgauge db archive 2026-Q1.db",
    .options = plain_options,
    .options_size = sizeof(struct options),
    .run = archive,
};

const struct command db_clock_command = {
    .name = "db clock",
    .summary = "log that the clock is right, although the log has later times",
    .operands = "",
    .description =
        "A clock that is behind the log is not trusted. If instead the clock was once ahead and has "
        "been put right, say so with this. No run is changed.",
    .example = "pixgauge db clock --by QA",
    .options = clock_options,
    .options_size = sizeof(struct options),
    .run = confirm_clock,
};

const struct command db_merge_command = {
    .name = "db merge",
    .summary = "add other logs' runs to this one",
    .operands = "FILE...",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .description = "Copies each run that the log named by --db lacks, with its pictures and tables. "
                   "Repeating it adds nothing twice.",
    .example = "pixgauge db merge line1.db line2.db --db plant.db",
    .options = plain_options,
    .options_size = sizeof(struct options),
    .run = merge_logs,
};
