#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/sheet.h"
#include "cli/commands/commands.h"
#include "cli/logged_limits.h"
#include "reports/html/page.h"
#include "reports/json.h"
#include "reports/statistics/grr.h"
#include "reports/terminal.h"

static const char *const appraiser_kinds[] = {"operator", "station", NULL};
static const double default_alpha = 0.25;
static const double default_guard_sigmas = 3;

struct options {
    struct selection selection;
    const char *csv, *test, *unit, *out;
    int by;
    double alpha, guard_sigmas, min, max;
    bool json;
};

struct readings {
    struct grr_reading *items;
    size_t count;
};

static double guard_of(const struct options *options, const struct grr *grr)
{
    const double sigmas = isnan(options->guard_sigmas) ? default_guard_sigmas : options->guard_sigmas;
    return strtod(number_rounded(sigmas * grr->sigma_grr, 3).text, NULL);
}

static void print_json(const struct options *options, const char *test, const struct grr *grr)
{
    json_t *object = json_new_object();
    json_t *anova = json_new_list();
    json_put_text(object, "test", test);
    json_put_number(object, "grr_percent", grr->grr_percent);
    json_put_number(object, "ndc", grr->ndc);
    if (grr->ndc < 1e15)
        json_put_whole(object, "ndc", (int64_t)grr->ndc);
    json_put_number(object, "sigma_grr", grr->sigma_grr);
    json_put_number(object, "guard", guard_of(options, grr));
    json_put(object, "interaction_pooled", json_boolean(grr->is_pooled));
    json_put_whole(object, "parts", grr->parts);
    json_put_whole(object, "appraisers", grr->appraisers);
    json_put_whole(object, "trials", grr->trials);
    for (int source = 0; source < GRR_SOURCES; source++) {
        const struct anova_row *row = &grr->anova[source];
        json_t *item = json_new_object();
        json_put_text(item, "source", grr_source_names[source]);
        json_put_whole(item, "df", (int64_t)row->df);
        json_put_number(item, "ss", row->ss);
        json_put_number(item, "ms", row->ms);
        json_put_number(item, "f", row->f);
        json_put_number(item, "p", row->p);
        json_put_number(item, "variance", row->variance);
        json_push(anova, item);
    }
    json_put(object, "anova", anova);
    json_print_line(stdout, object);
}

static const char *advice_for(const struct grr *grr)
{
    if (isnan(grr->ndc))
        return "the readings never vary, so the study cannot rate the gauge; check its resolution";
    if (grr->grr_percent > 30)
        return "not acceptable; improve the gauge before relying on it";
    return grr->grr_percent > 10 || grr->ndc < 5 ? "marginal; use it with a guard band" : "acceptable";
}

static void print_text(const struct options *options, const char *test, const struct grr *grr)
{
    const struct terminal terminal = terminal_of(stdout);
    struct text_table table = {0};
    terminal_text(&terminal, INK_BOLD, test ? test : "Gauge study");
    printf(": %d parts, %d appraisers, %d trials%s\n", grr->parts, grr->appraisers, grr->trials,
           grr->is_pooled ? "; the interaction is pooled" : "");
    text_table_add_all(&table, (const char *const[]){"source", "df", "SS", "MS", "F", "p", "variance", NULL});
    for (int source = 0; source < GRR_SOURCES; source++) {
        const struct anova_row *row = &grr->anova[source];
        const double figures[] = {row->df,      row->ss, row->ms, row->f, round(row->p * 1000) / 1000,
                                  row->variance};
        text_table_add(&table, "%s", grr_source_names[source]);
        for (size_t i = 0; i < COUNT_OF(figures); i++)
            text_table_add(&table, "%s", figure_text(figures[i], 5).text);
    }
    text_table_print(&table, &terminal, "lrrrrrr");
    printf("GRR %s %%, ndc %s, guard band %s: %s\n\n", figure_text(grr->grr_percent, 4).text,
           figure_text(grr->ndc, 6).text, figure_text(guard_of(options, grr), 3).text, advice_for(grr));
}

/* Prints the study, and gives the row its guard if there is a row. */
static bool study(const struct options *options, const char *test, struct readings readings,
                  struct limit_row *row, struct error *error)
{
    struct grr grr;
    if (!grr_study(readings.items, readings.count, isnan(options->alpha) ? default_alpha : options->alpha,
                   &grr, error))
        return FAIL_WITHIN(error, "%s", options->csv ? options->csv : test);
    (options->json ? print_json : print_text)(options, test, &grr);
    if (!row || !bounds_exist(&row->limits) || guard_of(options, &grr) <= row->guard)
        return true;
    row->limits.min.value += guard_of(options, &grr) - row->guard;
    row->limits.max.value -= guard_of(options, &grr) - row->guard;
    row->guard = guard_of(options, &grr);
    return !bounds_cross(&row->limits) ||
           FAIL(error, "%s: the guard band leaves nothing between the limits; improve the gauge", test);
}

static bool study_csv(struct selection *selection, const struct options *options, struct error *error)
{
    static const char *const columns[] = {"part", "appraiser", "value", NULL};
    struct limit_row row = {.number = -1,
                            .bin = BIN_DEFAULT_FAIL,
                            .required = true,
                            .limits = {bound_at(options->min), bound_at(options->max)}};
    struct readings readings = {0};
    struct sheet sheet;
    if (options->out && (!options->test || !bounds_exist(&row.limits)))
        return FAIL(error, "a limit table from a CSV study needs --test, and --min or --max");
    if (!sheet_read(&selection->pool, options->csv, columns, &sheet, error))
        return false;
    const int value_column = sheet_column(&sheet, "value");
    if (sheet_assume_mark(&sheet, value_column))
        terminal_complain(ASSUMED_MARK_WARNING);
    for (const struct sheet_row *line = sheet.rows; line < sheet.rows + sheet.row_count; line++) {
        struct grr_reading *reading = POOL_APPEND(&selection->pool, readings.items, readings.count);
        *reading = (struct grr_reading){sheet_cell(line, sheet_column(&sheet, "part")),
                                        sheet_cell(line, sheet_column(&sheet, "appraiser"))};
        if (!sheet_number(&sheet, line, value_column, &reading->value, error))
            return false;
    }
    return study(options, options->test, readings, options->out ? &row : NULL, error) &&
           (!options->out ||
            logged_limits_write(selection, options->out, &(struct limit_table){.rows = &row, .row_count = 1},
                                &(struct test_identity){options->test, options->unit}, error));
}

/* One list for each of the lot's tests, from every trial with a verdict. */
static bool gather(struct database *database, struct lot *lot, bool by_station, struct readings *readings,
                   struct error *error)
{
    bool ok = true;
    for (const struct lot_run *run = lot->runs; ok && run < lot->runs + lot->run_count; run++) {
        struct record record;
        if (!verdict_is_judged(run->verdict) || run->is_repeat)
            continue;
        const char *appraiser = by_station ? run->station : run->operator_name;
        ok = log_load_run(database, run->run, PART_RESULTS, &record, error);
        for (size_t i = 0; i < lot->test_count; i++) {
            const struct result *result = record_find_result(&record, lot->tests[i].name);
            if (result && !isnan(result->value))
                *POOL_APPEND(&lot->pool, readings[i].items, readings[i].count) =
                    (struct grr_reading){run->unit_key, appraiser ? appraiser : "(unnamed)", result->value};
        }
        record_free(&record);
    }
    return ok;
}

/* A lot's study runs, or its ordinary ones if it has none. */
static bool load_study(struct selection *selection, struct lot *lot, struct error *error)
{
    *lot = (struct lot){0};
    selection->filter.kind = "study";
    if (!selection_open(selection, error) || !lot_load(selection->database, &selection->filter, lot, error))
        return false;
    if (lot->run_count == 0) {
        lot_free(lot);
        selection->filter.kind = NULL;
        if (!lot_load(selection->database, &selection->filter, lot, error))
            return false;
    }
    return lot_require_one_recipe(lot, error) &&
           lot_load_tests(selection->database, lot, VALUES_OF_LAST_RUNS, error);
}

static bool study_log(struct selection *selection, const struct options *options, struct error *error)
{
    struct lot lot;
    struct limit_table table = {0};
    bool ok = load_study(selection, &lot, error);
    const struct lot_test *only = ok && options->test ? lot_find_test(&lot, options->test, error) : NULL;
    struct readings *readings = pool_zeroed(&lot.pool, lot.test_count, sizeof *readings);
    ok = ok && (only || !options->test) &&
         gather(selection->database, &lot, options->by == 1, readings, error) &&
         (!options->out || logged_limits_load(selection->database, &lot, NULL, &table, error));
    if (ok && lot.is_simulated)
        terminal_complain("these runs are simulated");
    for (size_t i = 0; ok && i < lot.test_count; i++) {
        const struct limit_row *row = limit_table_find(&table, (int)i);
        if (only ? only == &lot.tests[i] : readings[i].count > 0 && bounds_exist(&lot.tests[i].limits))
            ok = study(options, lot.tests[i].name, readings[i], row ? &table.rows[row - table.rows] : NULL,
                       error);
    }
    ok = ok && (!options->out || logged_limits_write(selection, options->out, &table,
                                                     logged_limits_catalogue(&lot).tests, error));
    limit_table_free(&table);
    lot_free(&lot);
    return ok;
}

static enum exit_status run_grr(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct selection selection = options->selection;
    struct error error = {""};
    (void)operands;
    if (!options->csv == !selection.filter.lot)
        return command_refuse("grr needs --csv FILE or --lot L, and not both");
    const bool ok = (options->csv ? study_csv : study_log)(&selection, options, &error);
    selection_close(&selection);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("csv", struct options, csv), "FILE",
     "a study with the columns part, appraiser, trial and value"},
    SELECTION_OPTIONS(struct options),
    {TEXT_OPTION("test", struct options, test), "T", "the test (default: each limited one in the lot)"},
    {CHOICE_OPTION("by", struct options, by, appraiser_kinds), "WHO",
     "the appraiser in the log: operator (default) or station"},
    {NUMBER_OPTION("alpha", struct options, alpha, 0, 1), "P",
     "pool the interaction if its p is above this (default: 0.25)"},
    {TEXT_OPTION("out", struct options, out), "CSV", "write the limit table with guard bands"},
    {NUMBER_OPTION("guard-sigmas", struct options, guard_sigmas, 0, 100), "K",
     "the guard, in sigmas of the gauge (default: 3)"},
    {NUMBER_OPTION("min", struct options, min, -1e300, 1e300), "X", "with --csv and --out: the lower limit"},
    {NUMBER_OPTION("max", struct options, max, -1e300, 1e300), "X", "the upper limit"},
    {TEXT_OPTION("unit", struct options, unit), "U", "and their unit"},
    JSON_OPTION(struct options),
    {{0}},
};

const struct command grr_command = {
    .name = "grr",
    .summary = "gauge repeatability and reproducibility",
    .operands = "",
    .description = "Analyses a crossed study, in which each appraiser measures each part several times. In "
                   "the log, the serial is the part and each of its runs with `run --study` is a trial.",
    .example = "pixgauge grr --lot STUDY1 --out guarded.csv",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = run_grr,
};
