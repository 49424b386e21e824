#include "library/call.h"

#include <fenv.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"
#include "base/version.h"

const char *pixgauge_version(void)
{
    return PIXGAUGE_VERSION;
}

struct call {
    bool (*work)(void *arguments, struct error *error);
    void *arguments;
    struct error error;
    bool ok;
};

static void do_work(void *argument)
{
    struct call *call = argument;
    call->ok = call->work(call->arguments, &call->error);
    if (call->ok || utf8_is_valid(call->error.message))
        return;
    /* A path may be any bytes, and a long message may have been cut inside a character. */
    for (char *at = call->error.message; *at; at++)
        if ((unsigned char)*at > 127)
            *at = '?';
}

/* All that is changed here is the calling thread's alone, and is put back. False if memory ran out. */
static bool do_work_apart_from_host(struct call *call)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    const locale_t host_locale = uselocale(plain);
    fenv_t host_modes;
    int host_cancel_state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &host_cancel_state);
    fegetenv(&host_modes);
    fesetenv(FE_DFL_ENV); /* NAN stands for "unstated" everywhere, and must not trap */

    const bool had_memory = memory_attempt(do_work, call);

    fesetenv(&host_modes);
    uselocale(host_locale);
    freelocale(plain);
    pthread_setcancelstate(host_cancel_state, NULL);
    return had_memory;
}

static enum pixgauge_status status_of(enum error_kind kind)
{
    if (kind == ERROR_REQUEST)
        return PIXGAUGE_BAD_CALL;
    return kind == ERROR_INPUT ? PIXGAUGE_BAD_INPUT : PIXGAUGE_SYSTEM;
}

enum pixgauge_status call_answer(enum pixgauge_status status, const char *text, char *message)
{
    if (message)
        snprintf(message, PIXGAUGE_MESSAGE_BYTES, "%s", text);
    return status;
}

enum pixgauge_status call_engine(bool (*work)(void *arguments, struct error *error), void *arguments,
                                 char *message)
{
    struct call call = {.work = work, .arguments = arguments};
    if (!do_work_apart_from_host(&call))
        return call_answer(PIXGAUGE_NO_MEMORY, "out of memory; close other programs and try again", message);
    if (!call.ok)
        return call_answer(status_of(call.error.kind), call.error.message, message);
    return call_answer(PIXGAUGE_OK, "", message);
}

void first_failure_note(struct first_failure *failure, enum pixgauge_status status, const char *message)
{
    if (status == PIXGAUGE_OK || failure->has_happened)
        return;
    failure->has_happened = true;
    snprintf(failure->message, sizeof failure->message, "%s", message);
}

bool first_failure_check(const struct first_failure *failure, const char *handle, struct error *error)
{
    return !failure->has_happened ||
           FAIL_AS(error, ERROR_REQUEST, "a call on this %s failed, so make another: %s", handle,
                   failure->message);
}

bool call_require(const void *argument, const char *name, struct error *error)
{
    return argument || FAIL_AS(error, ERROR_REQUEST, "%s is NULL; pass one", name);
}

bool call_set_key(struct pool *pool, struct setting_group group, const char *key, const char *value,
                  struct error *error)
{
    if (!call_require(key, "key", error) || !call_require(value, "value", error))
        return false;
    if (!*value || settings_set(group.table, key, pool_text(pool, value), group.target, error))
        return true;
    return call_blame_caller(error);
}

static bool format_of(const struct host_frame *frame, struct frame_format *format, struct error *error)
{
    if (!frame_check_size((double)frame->width, (double)frame->height, error))
        return call_blame_caller(error);
    const int width = (int)frame->width;
    const int height = (int)frame->height;
    switch (frame->type) {
    case PIXGAUGE_U8:
        *format = (struct frame_format){width, height, SAMPLE_U8, .full_scale = UINT8_MAX};
        return true;
    case PIXGAUGE_U16:
        *format = (struct frame_format){width, height, SAMPLE_U16, .full_scale = UINT16_MAX};
        return true;
    case PIXGAUGE_F32:
        *format =
            (struct frame_format){width, height, SAMPLE_F32, .lowest = -INFINITY, .full_scale = INFINITY};
        return true;
    default:
        return FAIL_AS(error, ERROR_REQUEST,
                       "%d is no type of sample; pass PIXGAUGE_U8, PIXGAUGE_U16 or PIXGAUGE_F32",
                       (int)frame->type);
    }
}

bool call_copy_frame(struct pool *pool, const struct host_frame *from, struct frame *copy,
                     struct error *error)
{
    if (!call_require(from->samples, "samples", error) || !format_of(from, &copy->format, error))
        return false;
    const size_t row_bytes = frame_row_bytes(&copy->format);
    const size_t stride_bytes = from->stride_bytes ? from->stride_bytes : row_bytes;
    if (stride_bytes < row_bytes || stride_bytes > PTRDIFF_MAX / from->height)
        return FAIL_AS(error, ERROR_REQUEST,
                       "a stride of %td bytes does not fit rows of %zu; give the step down one row, in bytes",
                       (ptrdiff_t)stride_bytes, row_bytes);
    copy->samples = pool_zeroed(pool, from->height, row_bytes);
    for (int y = 0; y < copy->format.height; y++)
        memcpy(frame_row(copy, y), (const char *)from->samples + y * stride_bytes, row_bytes);
    return true;
}
