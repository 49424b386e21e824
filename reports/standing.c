#include "reports/standing.h"

#include <string.h>

bool standing_caveat(struct database *database, struct record *record, const char **caveat,
                     struct error *error)
{
    struct later_test later;
    *caveat = NULL;
    if (strcmp(record->kind, "test") != 0 || record->run == 0)
        return true;
    if (!log_find_later_test(database, record, &later, error))
        return false;
    if (later.verdict == VERDICT_NOT_RUN)
        return true;
    struct pool *pool = &record->pool;
    const char *run = later.run ? pool_format(pool, "run %lld", (long long)later.run) : "an archived run";
    if (verdict_is_judged(later.verdict))
        *caveat = pool_format(pool, "Run %lld is not the unit's latest result. That is %s, in %s.",
                              (long long)record->run, verdict_names[later.verdict], run);
    else
        *caveat = pool_format(pool, "A later test of this unit gave no verdict: %s is %s.", run,
                              verdict_names[later.verdict]);
    return true;
}
