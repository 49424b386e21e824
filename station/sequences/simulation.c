#include "station/sequences/simulation.h"

#include <math.h>
#include <string.h>

#include "base/buffer.h"
#include "base/checksum.h"
#include "base/names.h"
#include "fixtures/sim/bench.h"

enum purpose { TRAITS, NOISE, HAS_DEFECT, WHICH_DEFECT };

static const struct sim_defect *find_defect(const struct tester *tester, const char *name,
                                            struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (const struct sim_defect *defect = sim_defects(&tester->recipe->profile); defect->name; defect++) {
        if (name_equals(name, defect->name))
            return defect;
        suggestion_offer(&suggestion, defect->name);
    }
    suggestion_explain(&suggestion, "defect", error);
    return NULL;
}

bool simulation_check(const struct tester *tester, struct error *error)
{
    const struct tester_options *options = &tester->options;
    if (!tester->rig->is_simulated && (options->defects || !isnan(options->defect_rate)))
        return FAIL(error,
                    "defects can be given only to simulated units; leave the option out, or use --rig sim");
    for (const char **name = rig_split_list(&tester->rig->pool, options->defects); *name; name++)
        if (!find_defect(tester, *name, error))
            return false;
    return true;
}

const char *simulation_catchers(struct pool *pool, const struct recipe *recipe,
                                const struct sim_defect *defect)
{
    struct buffer names = {0};
    for (int test = 0; test < recipe->plan.test_count; test++) {
        const struct limit_row *row = limit_table_find(&recipe->limits, test);
        const struct test_spec *spec = &recipe->plan.tests[test];
        if ((row ? bounds_exist(&row->limits) : spec->flags & TEST_HAS_OWN_LIMIT) &&
            sim_defect_is_caught_by(defect, spec->name))
            buffer_add_item(&names, " ", spec->name);
    }
    return buffer_finish(&names, pool);
}

/* Among those that the recipe can catch, and that would not stop the line. Low in the list is rarer, which
 * gives a lot's Pareto chart the shape of a real one. */
static const struct sim_defect *draw_defect(const struct recipe *recipe, uint64_t seed)
{
    struct pool pool = {0};
    const struct sim_defect *chosen = NULL;
    double total_weight = 0;
    int rank = 0;
    for (const struct sim_defect *defect = sim_defects(&recipe->profile); defect->name; defect++) {
        if (!*simulation_catchers(&pool, recipe, defect) || defect->stops_the_line)
            continue;
        const double weight = 1.0 / ++rank;
        total_weight += weight;
        if (seed_fraction(seed_for(seed, rank)) * total_weight <= weight)
            chosen = defect;
    }
    pool_free(&pool);
    return chosen;
}

static void spoil(struct sim_unit *unit, const struct sim_defect *defect, struct record *record)
{
    if (!defect)
        return;
    sim_unit_spoil(unit, defect);
    record_add_detail(record, (struct detail){"condition", "sim", "defect", defect->name, NAN});
}

void simulation_insert_unit(struct tester *tester, const char *serial, struct record *record)
{
    const struct tester_options *options = &tester->options;
    struct rig *rig = tester->rig;
    struct error unknown;
    const uint64_t identity = serial ? checksum_of(serial, strlen(serial))
                                     : (uint64_t)(options->seed < 0 ? record->run : tester->units_tested);
    /* A reference unit is one known part, whatever the seed and the lot's defects. */
    const bool is_reference = trust_find_reference(&tester->rules, serial);
    const uint64_t seed = seed_for(is_reference ? -1 : options->seed, identity);
    struct sim_unit unit = sim_unit_typical(&tester->recipe->profile, seed_for(seed, TRAITS));
    for (const char **name = rig_split_list(&record->pool, options->defects); *name && !is_reference; name++)
        spoil(&unit, find_defect(tester, *name, &unknown), record);
    if (serial && strrchr(serial, '+'))
        spoil(&unit, find_defect(tester, strrchr(serial, '+') + 1, &unknown), record);
    if (!is_reference && seed_fraction(seed_for(seed, HAS_DEFECT)) <
                             (isnan(options->defect_rate) ? rig->sim.defect_rate : options->defect_rate))
        spoil(&unit, draw_defect(tester->recipe, seed_for(seed, WHICH_DEFECT)), record);

    const uint64_t moment =
        options->seed < 0 ? checksum_of(record->uuid, strlen(record->uuid)) : (uint64_t)tester->units_tested;
    sim_bench_insert(rig->room.sim, &unit, seed_for(seed_for(seed, NOISE), moment));
    rig->room.sim->state->lamp_ageing = 1 - pow(1 - rig->sim.lamp_drift, tester->units_tested);
}
