#include "station/limits_source.h"

#include <regex.h>
#include <string.h>

#include "base/file.h"
#include "base/folder.h"
#include "base/names.h"
#include "limits/table.h"

/* What Windows, a browser or a spreadsheet puts after the stem of a file that was meant to be STEM.csv. */
static const char mangled_ending[] =
    "^( ?\\([0-9]+\\)|( -)? copy| - 副本)? *\\.(csv|tsv|xls[xm]?|ods)(\\.(csv|txt|xlsx?))? *$";

static const char *name_for_mode(struct pool *pool, const char *name, const char *mode)
{
    static const char placeholder[] = "{mode}";
    const char *at = strstr(name, placeholder);
    if (!at || !mode)
        return name;
    return pool_format(pool, "%.*s%s%s", (int)(at - name), name, mode, at + strlen(placeholder));
}

static bool is_mangled(const char *entry, const char *wanted)
{
    const char *dot = strrchr(wanted, '.');
    const size_t stem_length = dot ? (size_t)(dot - wanted) : strlen(wanted);
    regex_t ending;
    if (strncasecmp(entry, wanted, stem_length) != 0)
        return false;
    if (regcomp(&ending, mangled_ending, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
        memory_exhausted();
    const bool matches = regexec(&ending, entry + stem_length, 0, NULL, 0) == 0;
    regfree(&ending);
    return matches;
}

/* Letter case does not matter where the file came from. Leaves *found NULL if nothing is like it. */
static bool find_respelt(struct pool *pool, const char *path, const char **found, struct error *error)
{
    const char *folder = path_folder(pool, path);
    for (const char *const *entry = folder_list(pool, folder); *entry; entry++) {
        if (!name_equals(*entry, path_name(path)))
            continue;
        if (*found)
            return FAIL(error, "both %s and %s could be the limit table %s; keep one", *found, *entry,
                        path_name(path));
        *found = path_join(pool, folder, *entry);
    }
    return true;
}

/* `modeless` is the name that the table would have if its owner forgot the mode. */
static bool check_none_is_like(struct pool *pool, const char *path, const char *modeless, struct error *error)
{
    for (const char *const *entry = folder_list(pool, path_folder(pool, path)); *entry; entry++)
        if (is_mangled(*entry, path_name(path)) || is_mangled(*entry, path_name(modeless)))
            return FAIL(error,
                        "the limit table %s is missing, but \"%s\" is there; save that as CSV under the "
                        "table's name, or move it away",
                        path, *entry);
    return true;
}

static const char *name_without_mode(struct pool *pool, const char *name)
{
    static const char part[] = ".{mode}";
    const char *at = strstr(name, part);
    return at ? pool_format(pool, "%.*s%s", (int)(at - name), name, at + strlen(part)) : name;
}

bool limits_source_find(struct pool *pool, const struct profile *profile, const char *mode,
                        struct limits_source *source, struct error *error)
{
    *source = (struct limits_source){0};
    if (!profile->limits)
        return true;
    const char *name = name_for_mode(pool, profile->limits, mode);
    const char *path = path_from_setting(pool, profile->folder, name);
    const char *built_in_text = limit_table_shipped(name);
    if (!profile->folder && built_in_text) {
        *source = (struct limits_source){.name = pool_format(pool, "built-in table %s", name),
                                         .built_in_text = built_in_text};
        return true;
    }
    const char *found = file_exists(path) ? path : NULL;
    if (!found && !find_respelt(pool, path, &found, error))
        return false;
    if (!found && !check_none_is_like(pool, path, name_without_mode(pool, profile->limits), error))
        return false;
    if (found || !built_in_text) {
        source->name = source->path = found ? found : path;
        return true;
    }
    /* A copy of a shipped profile goes on using the shipped table until one is put beside it. */
    *source =
        (struct limits_source){.name = pool_format(pool, "built-in table %s, as %s is missing", name, path),
                               .built_in_text = built_in_text,
                               .is_stand_in = true};
    return true;
}
