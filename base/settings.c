#include "base/settings.h"

#include <ini.h>
#include <string.h>

#include "base/bounds.h"
#include "base/names.h"
#include "base/number.h"
#include "base/text.h"
#include "base/utf8.h"

struct line_feeder {
    struct ini *ini;
    char *rest;
    int line;
    const char *section;
    bool too_long;
};

static const char *trimmed_copy(struct pool *pool, const char *text, size_t length)
{
    return utf8_trim(pool_span(pool, text, length));
}

/* Feeds inih, and sees what it does not report: line numbers, empty sections and overlong lines. */
static char *feed_line(char *out, int size, void *context)
{
    struct line_feeder *feeder = context;
    char *line = text_next_line(&feeder->rest);
    if (!line)
        return NULL;
    feeder->line++;
    line = utf8_trim(line); /* an indented line would continue the one above */
    const bool is_title = !feeder->section && *line != '[' && !strchr(line, '=');
    if (is_title || *line == ';' || *line == '#' || strncmp(line, "```", 3) == 0)
        *line = '\0';
    const size_t length = strlen(line);
    if (length + 2 > (size_t)size) {
        feeder->too_long = true;
        return NULL;
    }
    if (*line == '[' && strchr(line, ']')) {
        struct ini *ini = feeder->ini;
        feeder->section = trimmed_copy(ini->pool, line + 1, strcspn(line + 1, "]"));
        *POOL_APPEND(ini->pool, ini->entries, ini->entry_count) =
            (struct ini_entry){.line = feeder->line, .section = feeder->section, .value = ""};
    }
    return memcpy(out, line, length + 1);
}

static int take_pair(void *context, const char *section, const char *key, const char *value)
{
    struct line_feeder *feeder = context;
    struct ini *ini = feeder->ini;
    (void)section; /* inih cuts a long name short */
    if (!feeder->section)
        return 0;
    *POOL_APPEND(ini->pool, ini->entries, ini->entry_count) = (struct ini_entry){
        .line = feeder->line,
        .section = feeder->section,
        .key = trimmed_copy(ini->pool, key, strlen(key)),
        .value = trimmed_copy(ini->pool, value, *value == ';' ? 0 : strlen(value)),
    };
    return 1;
}

static bool check_repeats(const struct ini *ini, struct error *error)
{
    if (ini->entry_count > MAX_INI_ENTRIES)
        return FAIL(error, "%s has more than %d settings; check that it is the right file", ini->origin,
                    MAX_INI_ENTRIES);
    for (size_t i = 0; i < ini->entry_count; i++) {
        const struct ini_entry *entry = &ini->entries[i];
        const struct ini_entry *first = entry->key ? ini_find(ini, entry->section, entry->key) : entry;
        if (first && first != entry)
            return FAIL(error, "%s:%d: %s is already set on line %d; remove one", ini->origin, entry->line,
                        entry->key, first->line);
    }
    return true;
}

bool ini_from_text(struct pool *pool, const char *origin, const char *text, struct ini *ini,
                   struct error *error)
{
    *ini = (struct ini){.pool = pool, .origin = pool_text(pool, origin)};
    struct line_feeder feeder = {.ini = ini, .rest = pool_text(pool, text)};
    ini_max_line = MAX_INI_LINE_BYTES;
    ini_initial_alloc = MAX_INI_LINE_BYTES;
    const int bad_line = ini_parse_stream(feed_line, &feeder, take_pair, &feeder);
    if (bad_line < 0)
        memory_exhausted();
    if (bad_line > 0)
        return FAIL(error, "%s:%d: expected a [section], or key = value below one", origin, bad_line);
    if (feeder.too_long)
        return FAIL(error, "%s:%d: the line is longer than %d bytes; shorten it", origin, feeder.line,
                    MAX_INI_LINE_BYTES - 2);
    return check_repeats(ini, error);
}

bool ini_from_file(struct pool *pool, const char *path, struct ini *ini, struct error *error)
{
    const char *text = text_read(pool, path, MAX_SETTINGS_FILE_BYTES, error);
    return text && ini_from_text(pool, path, text, ini, error);
}

const struct ini_entry *ini_find(const struct ini *ini, const char *section, const char *key)
{
    for (size_t i = 0; i < ini->entry_count; i++) {
        const struct ini_entry *entry = &ini->entries[i];
        if ((!key || (entry->key && name_equals(entry->key, key))) && name_equals(entry->section, section))
            return entry;
    }
    return NULL;
}

bool ini_check_sections(const struct ini *ini, const char *const *known, struct error *error)
{
    for (size_t i = 0; i < ini->entry_count; i++) {
        int unused = 0;
        if (!name_choose(ini->entries[i].section, known, "section", &unused, error))
            return FAIL_WITHIN(error, "%s:%d", ini->origin, ini->entries[i].line);
    }
    return true;
}

const char *ini_word(const struct ini *ini, const struct ini_entry *entry)
{
    const char *value = entry->value;
    const char *closing = *value == '"' || *value == '\'' ? strrchr(value + 1, *value) : NULL;
    if (closing)
        return pool_span(ini->pool, value + 1, (size_t)(closing - value - 1));
    const char *remark = strstr(value, " # ");
    return remark ? trimmed_copy(ini->pool, value, (size_t)(remark - value)) : value;
}

static const struct setting *find_setting(const struct setting_group *groups, size_t count, const char *key,
                                          void **target, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        *target = groups[i].target;
        for (const struct setting *setting = groups[i].table; setting->key; setting++)
            if (name_equals(setting->key, key))
                return setting;
    }
    struct suggestion suggestion = {.typed = key};
    for (size_t i = 0; i < count; i++)
        for (const struct setting *setting = groups[i].table; setting->key; setting++)
            suggestion_offer(&suggestion, setting->key);
    suggestion_explain(&suggestion, "key", error);
    return NULL;
}

static bool store(const struct setting *setting, const char *value, void *target, struct error *error)
{
    void *member = (char *)target + setting->offset;
    double number = 0;
    int64_t whole = 0;
    switch (setting->type) {
    case SETTING_NUMBER:
        if (!number_parse_fraction(value, &number, error))
            return false;
        if (number < setting->min || number > setting->max)
            return FAIL(error, "\"%s\" must be from %g to %g", value, setting->min, setting->max);
        *(double *)member = number;
        return true;
    case SETTING_WHOLE:
        if (!number_parse_whole(value, DECIMAL_UNKNOWN, (int64_t)setting->min, (int64_t)setting->max, &whole,
                                error))
            return false;
        *(int *)member = (int)whole;
        return true;
    case SETTING_FLAG:
        return flag_parse(value, member, error);
    case SETTING_CHOICE:
        return name_choose(value, setting->choices, "value", member, error);
    default:
        *(const char **)member = value;
        return true;
    }
}

bool settings_set(const struct setting *table, const char *key, const char *value, void *target,
                  struct error *error)
{
    const struct setting *setting =
        find_setting(&(struct setting_group){table, target}, 1, key, &target, error);
    return setting && (store(setting, value, target, error) || FAIL_WITHIN(error, "%s", setting->key));
}

bool settings_read(const struct ini *ini, const char *section, const struct setting *table, void *target,
                   struct error *error)
{
    return settings_read_groups(ini, section, &(struct setting_group){table, target}, 1, error);
}

bool settings_read_groups(const struct ini *ini, const char *section, const struct setting_group *groups,
                          size_t count, struct error *error)
{
    for (size_t i = 0; i < ini->entry_count; i++) {
        const struct ini_entry *entry = &ini->entries[i];
        if (!entry->key || !name_equals(entry->section, section))
            continue;
        void *target = NULL;
        const struct setting *setting = find_setting(groups, count, entry->key, &target, error);
        if (!setting)
            return FAIL_WITHIN(error, "%s:%d: [%s]", ini->origin, entry->line, section);
        const char *value = setting->type == SETTING_TEXT ? entry->value : ini_word(ini, entry);
        if (*value && !store(setting, value, target, error))
            return FAIL_WITHIN(error, "%s:%d: %s", ini->origin, entry->line, setting->key);
    }
    return true;
}
