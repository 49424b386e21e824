#include "base/clock.h"
#include "db/append.h"
#include "db/archived.h"
#include "db/entry.h"
#include "db/load.h"
#include "db/upkeep.h"

/* A station may be waiting to write, so the lock is held briefly and then left free for a moment. */
enum { RUNS_IN_A_COMMIT = 250 };
static const double pause_s = 0.002;

static bool merge_run(struct database *into, struct database *from, struct query *source, int64_t *copied,
                      struct error *error)
{
    const int64_t run = query_whole(source);
    struct query query =
        query_start(into, "SELECT run, run IN (SELECT run FROM run_end) FROM run_start WHERE uuid = ?");
    query_bind_text(&query, query_text(source));
    const bool is_finished = query_whole(source);
    query_next(&query);
    const int64_t ours = query_whole(&query);
    const bool is_news = !ours || (is_finished && !query_whole(&query));
    if (!query_finish(&query, error))
        return false;
    if (!is_news)
        return true;
    struct record record;
    bool ok = log_load_run(from, run, PART_ALL, &record, error);
    record.run = ours;
    ok = ok && (is_finished ? log_insert_run : log_insert_start)(into, &record, error);
    record_free(&record);
    ++*copied;
    return ok;
}

static bool merge_runs(struct database *into, struct database *from, int64_t *copied, struct error *error)
{
    struct query source =
        query_start(from, "SELECT run, uuid, run IN (SELECT run FROM run_end) FROM run_start ORDER BY run");
    bool ok = true;
    for (bool has_more = query_next(&source); ok && has_more; clock_sleep_s(pause_s)) {
        ok = database_begin(into, error);
        for (int i = 0; ok && has_more && i < RUNS_IN_A_COMMIT; i++) {
            ok = merge_run(into, from, &source, copied, error);
            has_more = query_next(&source);
        }
        ok = database_end(into, ok, error);
    }
    return query_finish(&source, error) && ok;
}

static bool merge_clocks(struct database *into, struct database *from, struct error *error)
{
    struct query source = query_start(from, "SELECT station, latest_us FROM station_clock");
    bool ok = true;
    while (ok && query_next(&source)) {
        const char *station = query_text(&source);
        ok = order_mark_clock(into, station, query_whole(&source), error);
    }
    return query_finish(&source, error) && ok;
}

bool log_merge(struct database *into, struct database *from, int64_t *copied, struct error *error)
{
    /* First, so that a merge that is cut short never shows part of a lot as the whole. */
    if (!database_begin(into, error) || !database_end(into, archived_merge(into, from, error), error))
        return false;
    if (!merge_runs(into, from, copied, error) || !database_begin(into, error))
        return false;
    return database_end(into, entries_merge(into, from, error) && merge_clocks(into, from, error), error);
}
