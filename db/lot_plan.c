#include "db/lot_plan.h"

#include "base/clock.h"
#include "base/number.h"
#include "db/entry.h"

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

struct lot_decision lot_decide(const struct lot *lot, const struct sampling_plan *plan)
{
    struct lot_decision decision = {.word = "PENDING"};
    for (; decision.inspected < plan->sample_size && (size_t)decision.inspected < lot->unit_count;
         decision.inspected++)
        decision.nonconforming += lot->units[decision.inspected].has_failed;
    if (decision.nonconforming >= plan->reject)
        decision.word = "REJECT";
    else if (decision.inspected == plan->sample_size)
        decision.word = "ACCEPT";
    else
        decision.remaining = plan->sample_size - decision.inspected;
    return decision;
}
