#include "station/kept_run.h"

#include <string.h>

#include "base/clock.h"
#include "db/archived.h"
#include "db/load.h"
#include "limits/judge.h"

struct kept_run kept_run_of(const struct record *record, bool is_cut_short)
{
    struct kept_run kept = {
        .uuid = record->uuid,
        .kind = record->kind,
        .measured_us = record->measured_us,
        .outcome = is_cut_short ? KEPT_CUT_SHORT : KEPT_FINISHED,
        .fault = record->fault,
        .override = record->override,
    };
    if (record->aborted || record->fault)
        kept.outcome = record->aborted ? KEPT_ABORTED : KEPT_FAULT;
    return kept;
}

static bool is_of(const struct detail *detail, const char *kind)
{
    return strcmp(detail->kind, kind) == 0;
}

static bool has_frame(const struct record *record, const char *checksum)
{
    for (const struct detail *detail = record->details; detail < record->details + record->detail_count;
         detail++)
        if (is_of(detail, "frame") && detail->text && checksum && strcmp(detail->text, checksum) == 0)
            return true;
    return false;
}

enum likeness { UNLIKE, SAME_FRAMES, SAME_FOLDER };

/* Only a live run has steps. One that was stopped before its first frame is known by its folder alone. */
static enum likeness likeness_of(const struct record *logged, const struct record *inspected)
{
    size_t steps = 0;
    size_t frames = 0;
    size_t shared_frames = 0;
    for (const struct detail *detail = logged->details; detail < logged->details + logged->detail_count;
         detail++) {
        steps += is_of(detail, "step");
        frames += is_of(detail, "frame");
        shared_frames += is_of(detail, "frame") && has_frame(inspected, detail->text);
    }
    if (steps == 0 || !logged->frames_folder || (frames > 0 && shared_frames == 0))
        return UNLIKE;
    if (inspected->frames_folder && strcmp(logged->frames_folder, inspected->frames_folder) == 0)
        return SAME_FOLDER;
    return frames > 0 && shared_frames == frames ? SAME_FRAMES : UNLIKE;
}

struct search {
    struct record *inspected;
    enum likeness likeness;
    struct kept_run found;
};

static void consider_run(void *context, const struct record *logged)
{
    struct search *search = context;
    struct pool *pool = &search->inspected->pool;
    const enum likeness likeness = likeness_of(logged, search->inspected);
    if (likeness == UNLIKE || likeness < search->likeness)
        return;
    struct record copy = {.uuid = pool_text(pool, logged->uuid),
                          .kind = pool_text(pool, logged->kind),
                          .measured_us = logged->measured_us,
                          .aborted = logged->aborted,
                          .fault = pool_text(pool, logged->fault),
                          .override = pool_text(pool, logged->override)};
    search->likeness = likeness;
    search->found = kept_run_of(&copy, false);
}

/* A folder kept by version 1 does not name its run, but the log may know its frames. */
static struct kept_run find_in_log(const struct capture *capture, struct journal *journal,
                                   struct record *record)
{
    struct search search = {.inspected = record};
    struct run_list list;
    struct error error;
    if (!journal_database(journal, &error) ||
        !log_find_live_runs(journal->database, capture->serial, &record->pool, &list, &error) ||
        !log_visit_runs(journal->database, &list, PART_DETAILS, consider_run, &search, &error))
        record_fault(record, error.message);
    return search.found;
}

/* Or it may remember them from before it was archived. */
static struct kept_run find_in_log_or_archive(const struct capture *capture, struct journal *journal,
                                              struct record *record)
{
    struct search search = {.inspected = record, .found = find_in_log(capture, journal, record)};
    struct error error;
    if (!search.found.uuid && journal->database &&
        !archived_visit_kept(journal->database, capture->serial, consider_run, &search, &error))
        record_fault(record, error.message);
    return search.found;
}

void kept_run_apply(const struct capture *capture, struct journal *journal, struct record *record)
{
    struct pool *pool = &record->pool;
    const struct kept_run kept = capture->kept.uuid || !capture->named_only
                                     ? capture->kept
                                     : find_in_log_or_archive(capture, journal, record);
    if (!kept.uuid)
        return;
    record->original_uuid = pool_text(pool, kept.uuid);
    record->kind = pool_text(pool, kept.kind);
    record->measured_us = kept.measured_us;
    record->override = pool_text(pool, kept.override);
    if (kept.outcome == KEPT_ABORTED) {
        record->aborted = true;
        record_fault(record, "the run that kept these frames was aborted; test the unit again");
    } else if (kept.outcome == KEPT_FAULT) {
        record_fault(record,
                     pool_format(pool,
                                 "the run that kept these frames had a fault, so test the unit again: %s",
                                 kept.fault ? kept.fault : "see the log"));
    } else if (kept.outcome == KEPT_CUT_SHORT) {
        judge_record(record);
        if (record->verdict == VERDICT_PASS)
            record_fault(record, "the run that kept these frames stopped at a failure, before its other "
                                 "tests; test the unit again");
    }
}
