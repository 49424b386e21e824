#include <stdlib.h>
#include <unistd.h>

#include "base/module.h"
#include "base/text.h"
#include "base/utf8.h"
#include "cli/commands/commands.h"
#include "cli/console.h"
#include "cli/engine_options.h"
#include "cli/interrupt.h"
#include "reports/unit_text.h"
#include "screen/api.h"

enum { DEFAULT_MAX_ATTEMPTS = 3 };

struct options {
    struct tester_options tester;
    const char *listen, *host, *token_file;
};

static bool read_token(struct pool *pool, const struct options *options, struct gate *gate,
                       struct error *error)
{
    char *token = options->token_file ? text_read(pool, options->token_file, MAX_SERIAL_BYTES, error)
                                      : pool_text(pool, getenv("PIXGAUGE_TOKEN"));
    *gate = (struct gate){token ? utf8_trim(token) : NULL, options->host};
    return token || !options->token_file;
}

static void test_units(struct desk *desk, struct tester *tester)
{
    const struct terminal terminal = terminal_of(stdout);
    struct error error;
    if (!tester_prepare(tester, 0, &error))
        attendant_tell(&desk->attendant, error.message);
    while (desk_await_unit(desk, tester)) {
        interrupt_forbid_suspending(true);
        const struct record record = desk_test_unit(desk, tester);
        interrupt_forbid_suspending(false);
        unit_text_verdict(&terminal, &record);
        fflush(stdout);
        desk_show_unit(desk, tester, record);
    }
}

static bool serve_tester(struct pool *pool, const struct options *options, struct tester *tester,
                         struct api *api, struct error *error)
{
    struct desk *desk = api->desk;
    struct http_handler handler = {api_answer, api};
    struct listener listener;
    tester->admission.default_max_attempts = DEFAULT_MAX_ATTEMPTS;
    desk->admission = &tester->admission;
    desk->limits_origin = tester->recipe->limits_origin;
    desk->may_be_live = tester->rig->safety != SAFETY_SAFE;
    desk_set_text(&desk->operator_name, text_from_system(pool, options->tester.labels.operator_name));
    desk_set_text(&desk->lot, tester->scope.lot);
    const struct http_operations *http = module_load("http", error);
    if (!http || !read_token(pool, options, &api->gate, error) ||
        !gate_listen(&api->gate, options->listen ? options->listen : "127.0.0.1:8080", &listener, error))
        return false;
    api->database = database_open(database_path(options->tester.db), DATABASE_APPEND, error);
    if (!api->database || !api_open(api, error)) {
        close(listener.socket);
        return false;
    }
    void *server = http->start(listener.socket, &handler);
    if (!server)
        return FAIL(error, "the web server could not start; close other programs and try again");
    printf("The operator's screen is at %s\n", listener.url);
    fflush(stdout);
    test_units(desk, tester);
    http->stop(server);
    return true;
}

static enum exit_status serve(const void *values, struct operands operands)
{
    const struct options *options = values;
    struct pool pool = {0};
    struct attendant host = console_bystander();
    struct desk desk;
    struct api api = {.desk = &desk};
    struct error error;
    (void)operands;
    interrupt_catch();
    desk_init(&desk, &host);
    struct tester *tester = tester_open(&options->tester, &desk.attendant, &error);
    const bool ok = tester && serve_tester(&pool, options, tester, &api, &error);
    tester_close(tester);
    api_close(&api);
    desk_free(&desk);
    pool_free(&pool);
    return ok ? EXIT_PASS : command_fail(&error);
}

static const struct command_option option_table[] = {
    TESTER_OPTIONS(struct options),
    {TEXT_OPTION("listen", struct options, listen), "ADDRESS", "where to listen (default: 127.0.0.1:8080)"},
    {TEXT_OPTION("token-file", struct options, token_file), "FILE",
     "the token that every user must give (default: $PIXGAUGE_TOKEN)"},
    {TEXT_OPTION("host", struct options, host), "NAME",
     "the name by which other machines or a proxy reach it"},
    {{0}},
};

const struct command serve_command = {
    .name = "serve",
    .summary = "the operator's screen, in a browser",
    .operands = "",
    .description = "Serves a page on which each scan tests a unit, as `run` does, and a JSON API for "
                   "handlers. Ctrl-C stops it and leaves the rig safe.",
    .example = "pixgauge serve --rig sim --device ICX205AK",
    .options = option_table,
    .options_size = sizeof(struct options),
    .run = serve,
};
