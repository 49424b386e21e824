#include "db/entry.h"

#include "base/clock.h"
#include "db/order.h"
#include "db/seal.h"

#define ENTRY_TABLE(table, subject, columns, marks) \
    .name = (table), \
    .insert = "INSERT INTO " table " (uuid, logged_us, " columns ") SELECT ?1, ?2, " marks \
              " WHERE NOT EXISTS (SELECT 1 FROM " table " WHERE uuid = ?1)", \
    .latest_of_subject = "SELECT max(logged_us) FROM " table " WHERE " subject " IS ?", \
    .select_sealed = "SELECT id, uuid, logged_us, " columns " FROM " table " WHERE id = ?", \
    .select_unsealed = "SELECT id, uuid, logged_us, " columns " FROM " table \
                       " WHERE id NOT IN (SELECT entry FROM seal WHERE subject = '" table "') ORDER BY id", \
    .select_ids = "SELECT id FROM " table " ORDER BY id", \
    .count_removed = \
        "SELECT seq - (SELECT count(*) FROM " table ") FROM sqlite_sequence WHERE name = '" table "'"

/* The columns are part of the chain's format. */
#define PLAN_COLUMNS "lot, set_utc, supplier, size, aql, level, tightened"
#define DISPOSITION_COLUMNS "utc, lot, device, simulated, serial, outcome, name, reason"

const struct entry_table entry_tables[ENTRY_KINDS] = {
    [ENTRY_LOT_PLAN] = {ENTRY_TABLE("lot_plan", "lot", PLAN_COLUMNS, "?, ?, ?, ?, ?, ?, ?"),
                        .noun = "lot plan",
                        .select_shared =
                            "SELECT uuid, logged_us, " PLAN_COLUMNS " FROM lot_plan ORDER BY id"},
    [ENTRY_EVENT] = {ENTRY_TABLE("event", "station", "utc, station, kind, name, text, after_run, cause",
                                 "?, ?, ?, ?, ?, ?, ?"),
                     .noun = "override or other event",
                     .select_shared = "SELECT uuid, logged_us, utc, station, kind, name, text, 0, cause FROM "
                                      "event WHERE kind NOT IN ('shift', 'archive') ORDER BY id"},
    [ENTRY_DISPOSITION] = {ENTRY_TABLE("disposition", "lot", DISPOSITION_COLUMNS, "?, ?, ?, ?, ?, ?, ?, ?"),
                           .noun = "disposition",
                           .select_shared = "SELECT uuid, logged_us, " DISPOSITION_COLUMNS
                                            " FROM disposition ORDER BY id"},
};

static bool insert_and_seal(struct query *insert, const struct entry_table *table, struct error *error)
{
    sqlite3 *sqlite = insert->database->sqlite;
    if (!query_run(insert, error))
        return false;
    const struct chain_link link = {.subject = table->name, .entry = sqlite3_last_insert_rowid(sqlite)};
    return sqlite3_changes(sqlite) == 0 || seal_append(insert->database, link, error);
}

bool entry_add(struct database *database, enum entry_kind kind, const char *subject,
               const char *const *values, size_t count, struct error *error)
{
    return entry_add_after(database, kind, subject, 0, values, count, error);
}

bool entry_add_after(struct database *database, enum entry_kind kind, const char *subject, int64_t after_us,
                     const char *const *values, size_t count, struct error *error)
{
    const struct entry_table *table = &entry_tables[kind];
    struct query query = query_start(database, table->latest_of_subject);
    query_bind_text(&query, subject);
    query_next(&query);
    const int64_t previous_us = later_of(query_whole(&query), after_us);
    struct clock_marks marks;
    if (!query_finish(&query, error) || !order_read_clocks(database, NULL, &marks, error))
        return false;
    const int64_t clock_us = later_of(clock_parse_utc_us(clock_utc_now().text), marks.any_us);
    struct pool pool = {0};
    query = query_start(database, table->insert);
    query_bind_text(&query, record_new_uuid(&pool));
    query_bind_whole(&query, later_of(clock_us, previous_us + 1));
    for (size_t i = 0; i < count; i++)
        query_bind_text(&query, values[i]);
    const bool ok = insert_and_seal(&query, table, error);
    pool_free(&pool);
    return ok;
}

bool entries_merge(struct database *into, struct database *from, struct error *error)
{
    bool ok = true;
    for (const struct entry_table *table = entry_tables; ok && table < entry_tables + ENTRY_KINDS; table++) {
        struct query source = query_start(from, table->select_shared);
        while (ok && query_next(&source)) {
            struct query query = query_start(into, table->insert);
            for (int column = 0; column < sqlite3_column_count(source.statement); column++)
                query_bind_text(&query, query_text(&source));
            ok = insert_and_seal(&query, table, error);
        }
        ok = query_finish(&source, error) && ok;
    }
    return ok;
}
