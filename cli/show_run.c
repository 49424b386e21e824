#include "cli/show_run.h"

#include "reports/json.h"
#include "reports/unit_text.h"

enum exit_status show_run(const struct record *record, bool as_json)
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
