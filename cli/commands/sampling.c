/* `sampling` looks a plan up, and `lot` gives one to a lot. */
#include "base/text.h"
#include "cli/commands/commands.h"
#include "reports/json.h"
#include "reports/lot_summary.h"

struct options {
    int lot_size, level;
    double aql;
    bool tightened, json;
    const char *supplier, *db;
};

static bool find_plan(const struct options *options, struct sampling_plan *plan, struct error *error)
{
    return sampling_plan_find(
        (struct sampling_request){options->lot_size, options->aql,
                                  options->level < 0 ? DEFAULT_INSPECTION_LEVEL : options->level,
                                  options->tightened},
        plan, error);
}

static void print_plan(const struct sampling_plan *plan, bool as_json)
{
    static const double chances[] = {0.99, 0.95, 0.9, 0.75, 0.5, 0.25, 0.1, 0.05, 0.01};
    if (as_json) {
        json_t *object = json_new_object();
        json_t *curve = json_new_list();
        json_put_sampling_plan(object, plan);
        for (size_t i = 0; i < COUNT_OF(chances); i++)
            json_push(curve,
                      json_pack("{sfsf}", "percent_nonconforming", sampling_percent_at(plan, chances[i]),
                                "chance_of_acceptance", chances[i]));
        json_put(object, "operating_curve", curve);
        json_print_line(stdout, object);
        return;
    }
    const struct sampling_request *request = &plan->request;
    printf("Test %s%d units. Accept the lot on %d or fewer %s, and reject it on %d.\n",
           plan->sample_size == request->lot_size ? "all " : "", plan->sample_size, plan->accept,
           request->aql > MAX_PERCENT_AQL ? "nonconformities" : "failures", plan->reject);
    printf("Lot of %lld, AQL %g, level %s, %s: code letter %c, plan %c.\n\n%% nonconforming  lots accepted\n",
           (long long)request->lot_size, request->aql, inspection_level_names[request->level],
           request->tightened ? "tightened" : "normal", plan->code_letter, plan->plan_letter);
    for (size_t i = 0; i < COUNT_OF(chances); i++)
        printf("%15.3g  %3.0f %% %.*s\n", sampling_percent_at(plan, chances[i]), 100 * chances[i],
               (int)(chances[i] * 30), "##############################");
}

static enum exit_status sampling(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct sampling_plan plan;
    struct error error;
    (void)operands;
    if (!find_plan(options, &plan, &error))
        return command_fail(&error);
    print_plan(&plan, options->json);
    return EXIT_PASS;
}

static enum exit_status plan_lot(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct pool pool = {0};
    struct error error;
    if (options->aql > MAX_PERCENT_AQL)
        return command_refuse(
            "an AQL above %d counts nonconformities, but a lot is judged by units; choose a smaller one",
            MAX_PERCENT_AQL);
    struct lot_plan plan = {true, text_from_system(&pool, options->supplier)};
    struct database *database = find_plan(options, &plan.sampling, &error)
                                    ? database_open(database_path(options->db), DATABASE_APPEND, &error)
                                    : NULL;
    const bool ok =
        database && lot_plan_store(database, text_from_system(&pool, operands.words[0]), &plan, &error);
    if (ok)
        print_plan(&plan.sampling, options->json);
    database_close(database);
    pool_free(&pool);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    {TEXT_OPTION("supplier", struct options, supplier), "NAME", "who delivered the lot"},
    DB_OPTION(struct options),
    {WHOLE_OPTION("lot-size", struct options, lot_size, 1, 2147483647), "N", "the units in the lot", true},
    {NUMBER_OPTION("aql", struct options, aql, 0.001, 1000), "X",
     "the acceptance quality limit in percent, such as 0.65", true},
    {CHOICE_OPTION("level", struct options, level, inspection_level_names), "L",
     "S-1 to S-4, I, II or III (default: II)"},
    {FLAG_OPTION("tightened", struct options, tightened), NULL, "tightened inspection, instead of normal"},
    JSON_OPTION(struct options),
    {{0}},
};

enum { OPTIONS_OF_LOT_ALONE = 2 };

const struct command sampling_command = {
    .name = "sampling",
    .summary = "look up a sampling plan",
    .operands = "",
    .description = "Gives the single sampling plan of MIL-STD-105E (ANSI Z1.4), with its operating curve.",
    .example = "pixgauge sampling --lot-size 1000 --aql 1.0",
    .options = option_table + OPTIONS_OF_LOT_ALONE,
    .options_size = sizeof(struct options),
    .run = sampling,
};

const struct command lot_command = {
    .name = "lot",
    .summary = "give a delivered lot its size, supplier and AQL",
    .operands = "LOT",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Logs the lot's sampling plan. Its report then says ACCEPT, REJECT, or how many units remain.",
    .example = "pixgauge lot L2612 --lot-size 1000 --aql 1.0 --supplier Sony",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = plan_lot,
};
