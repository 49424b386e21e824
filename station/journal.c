#include "station/journal.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "db/append.h"
#include "limits/judge.h"
#include "reports/json.h"
#include "reports/unit_text.h"

struct database *journal_database(struct journal *journal, struct error *error)
{
    if (!journal->database)
        journal->database = database_open(database_path(journal->path), DATABASE_APPEND, error);
    return journal->database;
}

static void tell_notice(struct database *database)
{
    if (!database || !database->notice)
        return;
    terminal_complain(database->notice);
    database->notice = NULL;
}

void journal_close(struct journal *journal)
{
    struct error error;
    if (journal->database && !database_follow(journal->database, &error))
        terminal_complain(error.message);
    tell_notice(journal->database);
    database_close(journal->database);
    journal->database = NULL;
}

static const char *first_given(struct pool *pool, const char *preferred, const char *otherwise)
{
    const char *text = preferred && *preferred ? preferred : otherwise;
    return text && *text ? text_from_system(pool, text) : NULL;
}

struct record journal_new_record(const struct journal *journal, const char *serial, const char *lot,
                                 const char *source)
{
    const struct run_labels *labels = &journal->labels;
    struct record record = {.source = source, .kind = "test"};
    struct pool *pool = &record.pool;
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    record_stamp(&record);
    record.serial = text_from_system(pool, serial);
    record.lot = first_given(pool, labels->lot, lot);
    record.note = first_given(pool, labels->note, NULL);
    record.station = first_given(pool, labels->station, first_given(pool, getenv("PIXGAUGE_STATION"), host));
    record.operator_name = first_given(pool, labels->operator_name,
                                       first_given(pool, getenv("PIXGAUGE_OPERATOR"), getenv("USER")));
    return record;
}

void journal_begin(struct journal *journal, struct record *record)
{
    struct error error;
    journal->may_pause = record->serial || !record_is_simulated(record);
    if (journal_database(journal, &error) && log_start_run(journal->database, record, &error)) {
        tell_notice(journal->database);
        return;
    }
    journal_close(journal);
    record_fault(record, error.message);
    if (!record->serial)
        record->serial = pool_format(&record->pool, "%sunnumbered", record->serial_prefix);
}

void journal_conclude(struct journal *journal, struct record *record)
{
    struct error error;
    judge_record(record);
    if (journal_database(journal, &error) && log_finish_run(journal->database, record, &error)) {
        /* While a station waits for its next unit, someone may well copy or move the file. */
        if (journal->may_pause)
            database_settle(journal->database);
        tell_notice(journal->database);
        return;
    }
    journal_close(journal);
    record->run = 0;
    record_fault(record, error.message);
    judge_record(record);
}

enum exit_status journal_show(const struct record *record, bool as_json)
{
    terminal_progress(NULL);
    const struct terminal terminal = terminal_of(stdout);
    if (record->fault)
        terminal_complain(record->fault);
    if (as_json)
        json_print_line(stdout, json_of_record(record));
    else
        unit_text_print(&terminal, record);
    fflush(stdout);
    if (!record->later_problem)
        return verdict_exit_status(record->verdict);
    terminal_complain(record->later_problem);
    return EXIT_ERROR;
}
