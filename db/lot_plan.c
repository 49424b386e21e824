#include "db/lot_plan.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/number.h"
#include "db/entry.h"
#include "db/lot_strays.h"

bool lot_plan_store(struct database *database, const char *lot, const struct lot_plan *plan,
                    struct error *error)
{
    const struct sampling_request *request = &plan->sampling.request;
    const struct timestamp now = clock_utc_now();
    struct pool pool = {0};
    const char *const values[] = {lot,
                                  now.text,
                                  plan->supplier,
                                  pool_format(&pool, "%lld", (long long)request->lot_size),
                                  pool_text(&pool, number_exact(request->aql).text),
                                  inspection_level_names[request->level],
                                  request->tightened ? "1" : "0"};
    const bool ok =
        database_begin(database, error) &&
        database_end(database, entry_add(database, ENTRY_LOT_PLAN, lot, values, COUNT_OF(values), error),
                     error);
    pool_free(&pool);
    return ok;
}

bool lot_plan_load(struct database *database, const char *lot, struct pool *pool, struct lot_plan *plan,
                   struct error *error)
{
    struct query query =
        query_start(database, "SELECT supplier, size, aql, level, tightened FROM lots WHERE lot = ?");
    query_bind_text(&query, lot);
    *plan = (struct lot_plan){.exists = query_next(&query)};
    plan->supplier = pool_text(pool, query_text(&query));
    struct sampling_request request = {.lot_size = query_whole(&query)};
    request.aql = query_number(&query);
    request.level = query_word(&query, inspection_level_names);
    request.tightened = query_whole(&query);
    return query_finish(&query, error) &&
           (!plan->exists || sampling_plan_find(request, &plan->sampling, error));
}

static bool is_written_off(const struct lot_unit *unit)
{
    return unit->disposition && unit->disposition->outcome == DISPOSED_NONCONFORMING;
}

/* A failure cannot be withdrawn. */
static bool gives_up_its_place(const struct lot_unit *unit)
{
    return unit->disposition && unit->disposition->outcome == DISPOSED_WITHDRAWN && !unit->has_failed;
}

/* How many of the lot's runs it took to fill the sample; all, if it is not full. */
static size_t runs_to_fill(const struct lot *lot, int sample_size)
{
    bool *adds_unit = memory_zeroed(lot->run_count, sizeof *adds_unit);
    for (size_t i = 0; i < lot->unit_count; i++)
        adds_unit[lot->units[i].first - lot->runs] = !gives_up_its_place(&lot->units[i]);
    for (size_t i = 0; i < lot->unjudged_units; i++)
        adds_unit[lot->unjudged[i].earliest - lot->runs] = is_written_off(&lot->unjudged[i]);
    size_t runs = 0;
    for (int units = 0; units < sample_size && runs < lot->run_count; runs++)
        units += adds_unit[runs];
    free(adds_unit);
    return runs;
}

struct lot_decision lot_decide(const struct lot *lot, const struct sampling_plan *plan)
{
    struct lot_decision decision = {.word = "PENDING"};
    const ptrdiff_t end = (ptrdiff_t)runs_to_fill(lot, plan->sample_size);
    for (const struct lot_unit *unit = lot->units; unit < lot->units + lot->unit_count; unit++) {
        const bool is_in_sample = unit->earliest - lot->runs < end || unit->first - lot->runs < end;
        if (is_in_sample && !gives_up_its_place(unit)) {
            decision.inspected++;
            decision.nonconforming += unit->has_failed || is_written_off(unit);
        }
        decision.awaited += lot_unit_is_disputed(unit);
    }
    for (size_t i = 0; i < lot->namesake_count; i++)
        decision.awaited += lot->namesakes[i].is_misspelling ? (int)lot->namesakes[i].failed_units : 0;
    for (const struct lot_unit *unit = lot->unjudged; unit < lot->unjudged + lot->unjudged_units; unit++) {
        const bool counts = is_written_off(unit) && unit->earliest - lot->runs < end;
        decision.inspected += counts;
        decision.nonconforming += counts;
        decision.awaited += !unit->disposition;
    }
    if (decision.inspected > plan->sample_size)
        decision.inspected = plan->sample_size;
    const int lacking = plan->sample_size - decision.inspected;
    if (decision.nonconforming >= plan->reject)
        decision.word = "REJECT";
    else if (lacking == 0 && decision.awaited == 0)
        decision.word = "ACCEPT";
    else
        decision.remaining = lacking > decision.awaited ? lacking : decision.awaited;
    return decision;
}
