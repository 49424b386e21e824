/* The options by which commands choose runs from the log. */
#pragma once

#include "base/buffer.h"
#include "cli/command.h"
#include "db/lot.h"

/* Start with the options; selection_open() adds the rest. */
struct selection {
    const char *db;
    struct run_filter filter;
    struct database *database;
    struct pool pool;
};

#define SELECTION_OPTIONS(type) \
    {TEXT_OPTION("lot", type, selection.filter.lot), "L", "only this lot"}, \
        {TEXT_OPTION("device", type, selection.filter.device), "D", "only this part"}, \
        {TEXT_OPTION("mode", type, selection.filter.mode), "M", "only this mode"}, \
        {TEXT_OPTION("station", type, selection.filter.station), "NAME", "only this station"}, \
        {TEXT_OPTION("since", type, selection.filter.since), "DATE", \
         "from this UTC date or time, as in 2026-01-31 or 2026-01-31T14:00"}, \
        {TEXT_OPTION("until", type, selection.filter.until), "DATE", "up to and including it"}, \
        {TEXT_OPTION("source", type, selection.filter.source), "S", \
         "only capture, rig, real (both of those) or sim"}, \
        DB_OPTION_AT(type, selection.db)

/* Checks the filter, and opens the log for reading. Call selection_close() whatever the outcome. */
MUST_CHECK bool selection_open(struct selection *selection, struct error *error);
void selection_close(struct selection *selection);

/* Opens it, and loads a lot of one part and mode with its tests. Warns if its limits changed. Call lot_free()
 * too. */
MUST_CHECK bool selection_load_lot(struct selection *selection, enum lot_values which, struct lot *lot,
                                   struct error *error);

/* A name or a reason from the command line, without blanks at its ends; "" for NULL. */
const char *selection_words(struct pool *pool, const char *typed);

/* Says on standard error that the filter found nothing, if so. */
void selection_warn_if_empty(size_t count);

/* Refuses to write over the log. Writes the page whole or not at all, and frees it. */
MUST_CHECK bool selection_check_output(const struct selection *selection, const char *path,
                                       struct error *error);
MUST_CHECK bool selection_write_page(const struct selection *selection, const char *path, struct buffer *page,
                                     struct error *error);
