/* A command is a table: its options, its help and what it does. */
#pragma once

#include "base/settings.h"
#include "limits/record.h"

/* An option that is not given leaves its member NULL, false, NAN, or -1 for a whole number or a choice. */
struct command_option {
    struct setting setting; /* the key is the option's name */
    const char *placeholder;
    const char *help;
    bool is_required;
};

#define OPTION_AT(name, kind, type, member) \
    { \
        name, kind, offsetof(type, member), 0, 0, NULL \
    }
#define TEXT_OPTION(name, type, member) OPTION_AT(name, SETTING_TEXT, type, member)
#define FLAG_OPTION(name, type, member) OPTION_AT(name, SETTING_FLAG, type, member)
#define WHOLE_OPTION(name, type, member, min, max) \
    { \
        name, SETTING_WHOLE, offsetof(type, member), min, max, NULL \
    }
#define NUMBER_OPTION(name, type, member, min, max) \
    { \
        name, SETTING_NUMBER, offsetof(type, member), min, max, NULL \
    }
#define CHOICE_OPTION(name, type, member, choices) \
    { \
        name, SETTING_CHOICE, offsetof(type, member), 0, 0, choices \
    }

/* Rows that many commands share. The short forms are for a member with the option's own name. */
#define DB_OPTION_AT(type, member) \
    { \
        TEXT_OPTION("db", type, member), "FILE", "the log (default: $PIXGAUGE_DB, then pixgauge.db)" \
    }
#define MODE_OPTION_AT(type, member) \
    { \
        TEXT_OPTION("mode", type, member), "M", "a contact image sensor's mode: color, mono or white" \
    }
#define LIMITS_OPTION_AT(type, member) \
    { \
        TEXT_OPTION("limits", type, member), "CSV", "the limit table (default: the part's own)" \
    }
#define DB_OPTION(type) DB_OPTION_AT(type, db)
#define MODE_OPTION(type) MODE_OPTION_AT(type, mode)
#define LIMITS_OPTION(type) LIMITS_OPTION_AT(type, limits)
#define JSON_OPTION(type) \
    { \
        FLAG_OPTION("json", type, json), NULL, "print JSON, one object a line" \
    }
// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot be in parentheses
#define LABEL_OPTIONS(type, labels) \
    {TEXT_OPTION("lot", type, labels.lot), "L", "the lot"}, \
        {TEXT_OPTION("operator", type, labels.operator_name), "NAME", \
         "default: $PIXGAUGE_OPERATOR, then $USER"}, \
        {TEXT_OPTION("station", type, labels.station), "NAME", \
         "default: $PIXGAUGE_STATION, then the host's name"}, \
    { \
        TEXT_OPTION("note", type, labels.note), "TEXT", "a remark to keep with each run" \
    }

// NOLINTEND(bugprone-macro-parentheses)

enum { ANY_NUMBER = 1 << 30 };

struct operands {
    char *const *words;
    int count;
};

struct command {
    const char *name; /* one word, or two */
    const char *summary;
    const char *operands; /* for the usage line */
    int min_operands, max_operands;
    const char *description;
    const char *example;
    const struct command_option *options; /* ended by {{0}} */
    size_t options_size;
    enum exit_status (*run)(const void *options, struct operands operands);
};

/* Parses the arguments that follow argv[0], and runs the command or prints its help. */
enum exit_status command_main(const struct command *command, int argc, char **argv);

/* Prints the message, for `return command_fail(&error)`. */
enum exit_status command_fail(const struct error *error);
enum exit_status command_refuse(const char *format, ...) PRINTF_LIKE(1, 2);

enum exit_status exit_status_worse(enum exit_status a, enum exit_status b);
