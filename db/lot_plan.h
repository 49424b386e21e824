/* What a delivered lot is to be inspected to, and how it stands. */
#pragma once

#include "db/lot.h"
#include "limits/sampling.h"

struct lot_plan {
    bool exists;
    const char *supplier; /* may be NULL */
    struct sampling_plan sampling;
};

/* Adds to the lot's history; its newest plan applies. */
MUST_CHECK bool lot_plan_store(struct database *database, const char *lot, const struct lot_plan *plan,
                               struct error *error);
MUST_CHECK bool lot_plan_load(struct database *database, const char *lot, struct pool *pool,
                              struct lot_plan *plan, struct error *error);

struct lot_decision {
    const char *word; /* ACCEPT, REJECT or PENDING */
    int inspected, nonconforming, remaining;
    int awaited; /* units with neither a verdict nor a disposition, or whose failure missed the lot */
};

/* The sample is the first units to be judged or logged as nonconforming, with any other that was tried before
 * it was full. One that failed stays nonconforming even if a retest passed it. While any unit is awaited, the
 * lot may be rejected but not accepted. */
struct lot_decision lot_decide(const struct lot *lot, const struct sampling_plan *plan);
