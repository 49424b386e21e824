#include "cli/command.h"

#include <getopt.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/names.h"
#include "reports/terminal.h"

enum { FIRST_OPTION_CODE = 256, HELP_COLUMN = 26 };

enum exit_status command_fail(const struct error *error)
{
    terminal_complain(error->message);
    return EXIT_ERROR;
}

enum exit_status command_refuse(const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    return command_fail(&error);
}

enum exit_status exit_status_worse(enum exit_status a, enum exit_status b)
{
    return a > b ? a : b;
}

static void print_help(const struct command *command)
{
    const struct terminal terminal = terminal_of(stdout);
    printf("Usage: pixgauge %s%s%s", command->name, *command->operands ? " " : "", command->operands);
    for (const struct command_option *option = command->options; option->help; option++)
        if (option->is_required)
            printf(" --%s %s", option->setting.key, option->placeholder);
    printf(" [OPTION]...\n\n");
    terminal_paragraph(&terminal, INK_PLAIN, 0, command->description);
    printf("\nOptions:\n");
    for (const struct command_option *option = command->options; option->help; option++) {
        const int used =
            printf("  --%s %s ", option->setting.key, option->placeholder ? option->placeholder : "");
        printf("%*s", used < HELP_COLUMN ? HELP_COLUMN - used : 0, "");
        terminal_paragraph(&terminal, INK_PLAIN, HELP_COLUMN, option->help);
    }
    printf("%-*sshow this help\n\nExample:\n  %s\n", HELP_COLUMN, "  -h, --help", command->example);
}

static struct option *prepare(struct pool *pool, const struct command *command, void *values)
{
    int count = 0;
    while (command->options[count].help)
        count++;
    struct option *table = pool_zeroed(pool, count + 2, sizeof *table);
    for (int i = 0; i < count; i++) {
        const struct setting *setting = &command->options[i].setting;
        void *member = (char *)values + setting->offset;
        table[i] =
            (struct option){setting->key, setting->type == SETTING_FLAG ? no_argument : required_argument,
                            NULL, FIRST_OPTION_CODE + i};
        if (setting->type == SETTING_NUMBER)
            *(double *)member = NAN;
        else if (setting->type == SETTING_WHOLE || setting->type == SETTING_CHOICE)
            *(int *)member = -1;
    }
    table[count] = (struct option){"help", no_argument, NULL, 'h'};
    return table;
}

static void explain_unknown(struct pool *pool, const struct command *command, const char *typed,
                            struct error *error)
{
    struct suggestion suggestion = {.typed = pool_span(pool, typed, strcspn(typed, "="))};
    for (const struct command_option *option = command->options; option->help; option++)
        suggestion_offer(&suggestion, pool_format(pool, "--%s", option->setting.key));
    if (suggestion.nearest && suggestion.distance == 0)
        error_format(error, "%s takes no value", suggestion.nearest);
    else
        suggestion_explain(&suggestion, "option", error);
}

static bool take_option(const struct command_option *option, uint64_t bit, uint64_t *given, void *values,
                        struct error *error)
{
    const struct setting table[] = {option->setting, {0}};
    if (optarg && *given & bit)
        return FAIL(error, "--%s is given twice; give it once", option->setting.key);
    if (optarg && !*optarg)
        return FAIL(error, "--%s is empty; give it a value, or leave it out", option->setting.key);
    *given |= bit;
    return settings_set(table, option->setting.key, optarg ? optarg : "yes", values, error) ||
           FAIL(error, "--%s", error->message);
}

static bool check_complete(const struct command *command, uint64_t given, struct operands operands,
                           struct error *error)
{
    for (int i = 0; command->options[i].help; i++)
        if (command->options[i].is_required && !(given >> i & 1))
            return FAIL(error, "%s needs --%s %s", command->name, command->options[i].setting.key,
                        command->options[i].placeholder);
    if (operands.count < command->min_operands)
        return FAIL(error, "%s needs %s", command->name, command->operands);
    return operands.count <= command->max_operands ||
           FAIL(error, "%s did not expect \"%s\"", command->name, operands.words[command->max_operands]);
}

enum exit_status command_main(const struct command *command, int argc, char **argv)
{
    struct pool pool = {0};
    struct error error;
    void *values = pool_zeroed(&pool, 1, command->options_size);
    const struct option *table = prepare(&pool, command, values);
    uint64_t given = 0;
    bool ok = true;
    int code = 0;
    while (ok && (code = getopt_long(argc, argv, ":h", table, NULL)) != -1 && code != 'h') {
        const int index = code - FIRST_OPTION_CODE;
        ok = index >= 0 && take_option(&command->options[index], 1ULL << index, &given, values, &error);
        if (code == ':')
            error_format(&error, "%s needs a value", argv[optind - 1]);
        else if (code == '?')
            explain_unknown(&pool, command,
                            optopt > 0 && optopt < FIRST_OPTION_CODE ? pool_format(&pool, "-%c", optopt)
                                                                     : argv[optind - 1],
                            &error);
    }
    const struct operands operands = {argv + optind, argc - optind};
    enum exit_status status = EXIT_PASS;
    if (code == 'h')
        print_help(command);
    else if (ok && check_complete(command, given, operands, &error))
        status = command->run(values, operands);
    else
        status = command_refuse("%s\nsee pixgauge %s --help", error.message, command->name);
    pool_free(&pool);
    return status;
}
