/* What a log remembers of the runs that `db archive` took out of it, or out of a log that it merged. */
#pragma once

#include "db/database.h"
#include "limits/record.h"

/* These are part of the chain's format. */
#define ARCHIVED_COLUMNS_SQL \
    "serial_key, measured_us, uuid, serial_form, device, simulated, kind, lot, verdict, fault, override, " \
    "frames_folder, frame_checksums"

/* Inside the transaction that removes those runs, and then seals the log anew. */
MUST_CHECK bool archived_remember(struct database *database, int64_t last_run, struct error *error);

/* Inside a transaction on `into`. */
MUST_CHECK bool archived_merge(struct database *into, struct database *from, struct error *error);

/* Visits that serial's live runs that kept their frames, oldest first. A record has only what says how the
 * run ended and where it stands, its folder, its frames' checksums, and one step. */
MUST_CHECK bool archived_visit_kept(struct database *database, const char *serial,
                                    void (*visit)(void *context, const struct record *record), void *context,
                                    struct error *error);
