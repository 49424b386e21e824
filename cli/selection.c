#include "cli/selection.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

#include "base/clock.h"
#include "base/names.h"
#include "base/output.h"
#include "base/text.h"
#include "base/utf8.h"
#include "reports/lot_warnings.h"
#include "reports/terminal.h"

static bool check_time(struct pool *pool, const char *option, const char **typed, struct error *error)
{
    if (!*typed)
        return true;
    char *text = pool_span(pool, *typed, strcspn(*typed, "Z"));
    char *space = strchr(text, ' ');
    if (space)
        *space = 'T';
    if (isnan(clock_parse_utc_s(text)) || strchr(text, '+'))
        return FAIL(error, "--%s: \"%s\" is no UTC date; write it as 2026-01-31 or 2026-01-31T14:00", option,
                    *typed);
    *typed = text;
    return true;
}

static bool check_word(const char **typed, const char *const *words, const char *kind, struct error *error)
{
    int index = 0;
    if (!*typed)
        return true;
    if (!name_choose(*typed, words, kind, &index, error))
        return false;
    *typed = words[index];
    return true;
}

bool selection_open(struct selection *selection, struct error *error)
{
    static const char *const sources[] = {"capture", "rig", "real", "sim", NULL};
    struct run_filter *filter = &selection->filter;
    struct pool *pool = &selection->pool;
    filter->serial = text_from_system(pool, filter->serial);
    filter->lot = text_from_system(pool, filter->lot);
    filter->station = text_from_system(pool, filter->station);
    if (check_time(pool, "since", &filter->since, error) &&
        check_time(pool, "until", &filter->until, error) &&
        check_word(&filter->source, sources, "source", error) &&
        check_word(&filter->verdict, verdict_names + 1, "verdict", error))
        selection->database = database_open(database_path(selection->db), DATABASE_READ, error);
    return selection->database != NULL;
}

void selection_close(struct selection *selection)
{
    database_close(selection->database);
    pool_free(&selection->pool);
}

bool selection_load_lot(struct selection *selection, enum lot_values which, struct lot *lot,
                        struct error *error)
{
    *lot = (struct lot){0};
    if (!selection_open(selection, error) || !lot_load(selection->database, &selection->filter, lot, error) ||
        !lot_require_one_recipe(lot, error) || !lot_load_tests(selection->database, lot, which, error))
        return false;
    const struct lot_warnings warnings = lot_limit_warnings(lot);
    for (size_t i = 0; i < warnings.count; i++)
        terminal_complain(warnings.texts[i]);
    return true;
}

const char *selection_words(struct pool *pool, const char *typed)
{
    return utf8_trim(pool_format(pool, "%s", typed ? text_from_system(pool, typed) : ""));
}

void selection_warn_if_empty(size_t count)
{
    if (count == 0)
        terminal_complain("no run matches; `pixgauge log` lists those that there are");
}

bool selection_check_output(const struct selection *selection, const char *path, struct error *error)
{
    struct stat log;
    struct stat output;
    return stat(database_path(selection->db), &log) != 0 || stat(path, &output) != 0 ||
           log.st_dev != output.st_dev || log.st_ino != output.st_ino ||
           FAIL(error, "%s is the log itself; name another file with --out", path);
}

bool selection_write_page(const struct selection *selection, const char *path, struct buffer *page,
                          struct error *error)
{
    const bool ok = selection_check_output(selection, path, error) &&
                    output_write_file(path, page->bytes, page->length, error);
    buffer_free(page);
    return ok;
}
