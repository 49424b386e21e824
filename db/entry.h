/* Entries are what people decided: lot plans, events and dispositions. Like a run, each has a uuid, a place
 * in order and a link in the chain. */
#pragma once

#include "db/database.h"

struct entry_table {
    const char *name; /* in SQL, and as its links' subject */
    const char *noun;
    const char *insert, *latest_of_subject, *select_shared;
    const char *select_sealed, *select_unsealed, *select_ids, *count_removed;
};

enum entry_kind { ENTRY_LOT_PLAN, ENTRY_EVENT, ENTRY_DISPOSITION, ENTRY_KINDS };
extern const struct entry_table entry_tables[ENTRY_KINDS];

/* Inside a transaction. `subject` is the lot or the station, among whose entries the new one comes last.
 * `values` are for the table's columns after logged_us, in order; SQLite converts those that are numbers. */
MUST_CHECK bool entry_add(struct database *database, enum entry_kind kind, const char *subject,
                          const char *const *values, size_t count, struct error *error);

/* The same, for one that also follows that time, whatever the clock says. */
MUST_CHECK bool entry_add_after(struct database *database, enum entry_kind kind, const char *subject,
                                int64_t after_us, const char *const *values, size_t count,
                                struct error *error);

/* Inside a transaction on `into`. Shifts and archives are one log's own, and stay behind. */
MUST_CHECK bool entries_merge(struct database *into, struct database *from, struct error *error);
