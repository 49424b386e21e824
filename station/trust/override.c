#include "station/trust/override.h"

#include <string.h>

#include "base/buffer.h"

static bool is_same_cause(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

static bool is_for(const struct override_request *request, const struct notice *notice)
{
    return notice->cause && (!request->cause || is_same_cause(request->cause, notice->cause));
}

static void add(struct overrides *overrides, const char *cause, const char *text)
{
    *POOL_APPEND(&overrides->pool, overrides->items, overrides->count) =
        (struct override){.cause = pool_text(&overrides->pool, cause), .text = text};
}

bool overrides_grant(struct overrides *overrides, struct database *database,
                     const struct override_request *request, const struct notices *standing,
                     struct error *error)
{
    struct buffer causes = {0};
    for (size_t i = 0; i < standing->count; i++)
        if (is_for(request, &standing->items[i]))
            buffer_add_item(&causes, "; ", standing->items[i].cause);
    const struct event event = {
        .kind = "override", .name = request->name, .text = request->reason, .cause = causes.bytes};
    const bool has_cause = causes.length > 0;
    const bool is_logged = history_add_event(database, request->station, event, error);
    buffer_free(&causes);
    if (!is_logged)
        return false;

    const char *text = pool_format(&overrides->pool, "%s: %s", request->name, request->reason);
    for (size_t i = 0; i < standing->count; i++)
        if (is_for(request, &standing->items[i]))
            add(overrides, standing->items[i].cause, text);
    if (!has_cause)
        add(overrides, NULL, text);
    return true;
}

bool overrides_leave_stopped(const struct overrides *overrides, const struct notice *notice)
{
    for (size_t i = 0; i < overrides->count; i++)
        if (is_same_cause(overrides->items[i].cause, notice->cause))
            return false;
    return notice->cause != NULL;
}

const struct notice *overrides_first_stop(const struct overrides *overrides, const struct notices *standing)
{
    for (size_t i = 0; i < standing->count; i++)
        if (overrides_leave_stopped(overrides, &standing->items[i]))
            return &standing->items[i];
    return NULL;
}

static bool still_stands(const char *cause, const struct notices *standing)
{
    for (size_t i = 0; i < standing->count; i++)
        if (is_same_cause(cause, standing->items[i].cause))
            return true;
    return false;
}

void overrides_expire(struct overrides *overrides, const struct notices *standing)
{
    struct overrides kept = {0};
    for (size_t i = 0; i < overrides->count; i++) {
        const struct override *override = &overrides->items[i];
        if (still_stands(override->cause, standing))
            add(&kept, override->cause, pool_text(&kept.pool, override->text));
    }
    overrides_end(overrides);
    *overrides = kept;
}

void overrides_end(struct overrides *overrides)
{
    pool_free(&overrides->pool);
    *overrides = (struct overrides){0};
}

const char *overrides_text(struct pool *pool, const struct overrides *overrides)
{
    struct buffer text = {0};
    for (size_t i = 0; i < overrides->count; i++)
        if (i == 0 || strcmp(overrides->items[i].text, overrides->items[i - 1].text) != 0)
            buffer_add_item(&text, "; ", overrides->items[i].text);
    return overrides->count > 0 ? buffer_finish(&text, pool) : NULL;
}
