#include <math.h>
#include <search.h>
#include <string.h>

#include "base/names.h"
#include "base/sheet.h"
#include "cli/commands/commands.h"
#include "cli/selection.h"
#include "reports/html/page.h"
#include "reports/html/process_charts.h"
#include "reports/json.h"
#include "reports/lot_summary.h"

struct options {
    struct selection selection;
    const char *csv, *value, *subgroup, *where, *test, *out;
    int subgroup_size;
    double min, max;
    bool json;
};

struct sample {
    struct lot lot; /* its pool owns the rest */
    const char *name, *unit;
    double *values;
    size_t *subgroups;
    size_t count;
    struct bounds limits;
};

struct label {
    const char *text;
    size_t number;
};

static int by_text(const void *left, const void *right)
{
    return strcmp(((const struct label *)left)->text, ((const struct label *)right)->text);
}

static void leave_to_pool(void *label)
{
    (void)label;
}

/* Subgroups are numbered as they first appear. A blank label repeats the one above, as in merged cells. */
static void number_subgroups(struct sample *sample, struct label *labels)
{
    void *tree = NULL;
    size_t next = 0;
    sample->subgroups = pool_zeroed(&sample->lot.pool, sample->count, sizeof *sample->subgroups);
    for (size_t i = 0; i < sample->count; i++) {
        labels[i] = (struct label){i > 0 && !*labels[i].text ? labels[i - 1].text : labels[i].text, next};
        struct label *const *found = tsearch(&labels[i], &tree, by_text);
        if (!found)
            memory_exhausted();
        sample->subgroups[i] = (*found)->number;
        next += *found == &labels[i];
    }
    tdestroy(tree, leave_to_pool);
}

static bool read_csv(const struct options *options, struct sample *sample, struct error *error)
{
    struct pool *pool = &sample->lot.pool;
    char *wanted = pool_text(pool, options->where);
    const char *where = strsep(&wanted, "=");
    if (!options->value)
        return FAIL(error, "--csv needs --value COLUMN");
    if (where && !wanted)
        return FAIL(error, "--where needs COLUMN=TEXT");
    const char *const needed[] = {options->value, options->subgroup ? options->subgroup : where,
                                  options->subgroup ? where : NULL, NULL};
    struct sheet sheet;
    if (!sheet_read(pool, options->csv, needed, &sheet, error))
        return false;
    const int column = sheet_column(&sheet, options->value);
    struct label *labels = pool_zeroed(pool, sheet.row_count, sizeof *labels);
    if (sheet_assume_mark(&sheet, column))
        terminal_complain(ASSUMED_MARK_WARNING);
    sample->name = options->value;
    sample->values = pool_zeroed(pool, sheet.row_count, sizeof *sample->values);
    for (const struct sheet_row *row = sheet.rows; row < sheet.rows + sheet.row_count; row++) {
        if (where && !name_equals(sheet_cell(row, sheet_column(&sheet, where)), wanted))
            continue;
        double *value = &sample->values[sample->count];
        *value = NAN;
        if (*sheet_cell(row, column) && !sheet_number(&sheet, row, column, value, error))
            return false;
        labels[sample->count++].text =
            options->subgroup ? sheet_cell(row, sheet_column(&sheet, options->subgroup)) : "";
    }
    if (options->subgroup)
        number_subgroups(sample, labels);
    return true;
}

static bool read_log(struct selection *selection, const struct options *options, struct sample *sample,
                     struct error *error)
{
    if (!options->test)
        return FAIL(error, "spc needs --csv FILE --value COLUMN, or --lot L --test T");
    const struct lot_test *test = selection_load_lot(selection, VALUES_OF_FIRST_RUNS, &sample->lot, error)
                                      ? lot_find_test(&sample->lot, options->test, error)
                                      : NULL;
    if (test)
        *sample = (struct sample){
            sample->lot, test->name, test->unit, test->values, NULL, sample->lot.unit_count, test->limits};
    return test != NULL;
}

static void print_study(const struct spc *spc, const struct sample *sample)
{
    const struct terminal terminal = terminal_of(stdout);
    terminal_format(&terminal, INK_BOLD, "%s%s", sample->name,
                    sample->lot.is_simulated ? " (simulated)" : "");
    printf(": %zu values, in subgroups of %d\n  mean %s, sd %s, sigma within %s\n  control limits %s to %s\n "
           " Cp %s, Cpk %s, Pp %s, Ppk %s\n",
           spc->count, spc->subgroup_size, figure_text(spc->mean, 9).text, figure_text(spc->sd, 6).text,
           figure_text(spc->sigma_within, 6).text, figure_text(spc->lcl, 7).text,
           figure_text(spc->ucl, 7).text, figure_text(spc->cp, 4).text, figure_text(spc->cpk, 4).text,
           figure_text(spc->pp, 4).text, figure_text(spc->ppk, 4).text);
    printf("  points that break a rule: %zu\n", spc->violations);
    for (size_t i = 0, shown = 0; i < spc->point_count && shown < 20; i++)
        if (spc->points[i].broken_rules && ++shown)
            printf("    point %zu, %s: %s\n", i + 1, figure_text(spc->points[i].mean, 7).text,
                   spc_rule_names[__builtin_ctz(spc->points[i].broken_rules)]);
}

static bool write_page(const struct selection *selection, const char *path, const struct spc *spc,
                       const struct sample *sample, struct error *error)
{
    const char *const names[] = {"mean", "sd", "Cp", "Cpk", "Pp", "Ppk"};
    const double figures[] = {spc->mean, spc->sd, spc->cp, spc->cpk, spc->pp, spc->ppk};
    struct buffer page = {0};
    page_open(&page, "Process study", sample->name, sample->lot.is_simulated);
    html_add(&page, "<div class=tiles>");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        page_tile(&page, names[i], figure_text(figures[i], i == 0 ? 7 : 4).text);
    html_add(&page, "</div>");
    process_charts_add(&page, spc, sample->values, sample->count, sample->unit);
    page_close(&page);
    return selection_write_page(selection, path, &page, error);
}

static bool study(const struct selection *selection, const struct options *options, struct sample *sample,
                  struct error *error)
{
    if (!isnan(options->min))
        sample->limits.min = bound_at(options->min);
    if (!isnan(options->max))
        sample->limits.max = bound_at(options->max);
    if (bounds_cross(&sample->limits))
        return FAIL(error, "the min is above the max; correct --min or --max");
    if (options->subgroup_size > 0 && !sample->subgroups) {
        sample->subgroups = pool_zeroed(&sample->lot.pool, sample->count, sizeof *sample->subgroups);
        for (size_t i = 0; i < sample->count; i++)
            sample->subgroups[i] = i / options->subgroup_size;
    }
    const struct spc spc =
        spc_study(&sample->lot.pool, sample->values, sample->subgroups, sample->count, sample->limits);
    if (spc.count == 0)
        return FAIL(error, "%s has no values to study; check its name and any filter", sample->name);
    if (options->out && !write_page(selection, options->out, &spc, sample, error))
        return false;
    if (!options->json) {
        print_study(&spc, sample);
        return true;
    }
    json_t *object = json_new_object();
    json_put_spc(object, &spc);
    json_put(object, "simulated", json_boolean(sample->lot.is_simulated));
    json_print_line(stdout, object);
    return true;
}

static enum exit_status run_spc(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct selection selection = options->selection;
    struct sample sample = {.unit = ""};
    struct error error;
    (void)operands;
    if (options->csv ? options->test || selection.filter.lot
                     : options->value || options->subgroup || options->where)
        return command_refuse("--value, --subgroup and --where go with --csv, and --lot and --test with the "
                              "log; choose one source");
    const bool ok = (options->csv ? read_csv(options, &sample, &error)
                                  : read_log(&selection, options, &sample, &error)) &&
                    study(&selection, options, &sample, &error);
    lot_free(&sample.lot);
    selection_close(&selection);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("csv", struct options, csv), "FILE", "study a column of this file"},
    {TEXT_OPTION("value", struct options, value), "COLUMN", "the column of values"},
    {TEXT_OPTION("subgroup", struct options, subgroup), "COLUMN",
     "the column that names each value's subgroup"},
    {TEXT_OPTION("where", struct options, where), "COLUMN=TEXT", "only the rows with that text"},
    {TEXT_OPTION("test", struct options, test), "T", "or study this test, from the log"},
    SELECTION_OPTIONS(struct options),
    {WHOLE_OPTION("subgroup-size", struct options, subgroup_size, 1, 1000000), "N",
     "take each N values in a row as a subgroup"},
    {NUMBER_OPTION("min", struct options, min, -1e300, 1e300), "X", "the lower limit (default: the log's)"},
    {NUMBER_OPTION("max", struct options, max, -1e300, 1e300), "X", "the upper limit"},
    {TEXT_OPTION("out", struct options, out), "FILE.html", "also write the charts"},
    JSON_OPTION(struct options),
    {{0}},
};

const struct command spc_command = {
    .name = "spc",
    .summary = "control limits and capability, from the log or a CSV file",
    .operands = "",
    .description =
        "Gives an X-bar and R study of subgroups, or an individuals study, with Cp, Cpk, Pp and Ppk.",
    .example = "pixgauge spc --lot L2612 --test Sg",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = run_spc,
};
