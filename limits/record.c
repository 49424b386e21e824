#include "limits/record.h"

#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/names.h"
#include "base/utf8.h"
#include "base/version.h"

const char *const status_names[] = {"NOT_RUN", "PASS", "MARGINAL", "FAIL", "MISSING", "INFO", NULL};
const char *const verdict_names[] = {"NOT_RUN", "PASS", "FAIL", "ERROR", "ABORTED", NULL};

enum exit_status verdict_exit_status(enum verdict verdict)
{
    static const enum exit_status statuses[] = {EXIT_ERROR, EXIT_PASS, EXIT_FAIL, EXIT_ERROR, EXIT_ABORTED};
    return statuses[verdict];
}

/* Version 7: it starts with the time, so new runs land at the end of the log's index. */
const char *record_new_uuid(struct pool *pool)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t random[2];
    if (getrandom(random, sizeof random, 0) != sizeof random) {
        random[0] = (uint64_t)now.tv_nsec;
        random[1] = (uint64_t)gethostid() << 32 | (uint64_t)getpid();
    }
    const uint64_t ms = (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
    return pool_format(pool, "%08x-%04x-7%03x-%04x-%012llx", (unsigned)(ms >> 16), (unsigned)(ms & 0xFFFF),
                       (unsigned)(random[0] & 0xFFF), (unsigned)(0x8000 | (random[0] >> 12 & 0x3FFF)),
                       (unsigned long long)(random[1] >> 16));
}

const char *record_new_serial_prefix(struct pool *pool, bool is_simulated)
{
    const char *uuid = record_new_uuid(pool);
    return pool_format(pool, "%s-%04lX-", is_simulated ? "SIM" : "UNIT",
                       strtoul(uuid + strlen(uuid) - 4, NULL, 16));
}

void record_stamp(struct record *record)
{
    record->uuid = record_new_uuid(&record->pool);
    record->started_utc = pool_text(&record->pool, clock_utc_now().text);
    record->version = PIXGAUGE_VERSION;
}

void record_free(struct record *record)
{
    pool_free(&record->pool);
    *record = (struct record){0};
}

/* Messages and details can hold file names, which need not be UTF-8. */
static const char *own_text(struct record *record, const char *text)
{
    return !text || utf8_is_valid(text) ? pool_text(&record->pool, text) : utf8_repair(&record->pool, text);
}

void record_add_result(struct record *record, struct result result)
{
    result.test = own_text(record, result.test);
    result.unit = own_text(record, result.unit);
    result.note = own_text(record, result.note);
    *POOL_APPEND(&record->pool, record->results, record->result_count) = result;
}

void record_add_detail(struct record *record, struct detail detail)
{
    detail.kind = own_text(record, detail.kind);
    detail.subject = own_text(record, detail.subject);
    detail.name = own_text(record, detail.name);
    detail.text = own_text(record, detail.text);
    *POOL_APPEND(&record->pool, record->details, record->detail_count) = detail;
}

void record_attach(struct record *record, const char *name, const void *bytes, size_t length)
{
    *POOL_APPEND(&record->pool, record->attachments, record->attachment_count) =
        (struct attachment){own_text(record, name), pool_copy(&record->pool, bytes, length, 1), length};
}

void record_fault(struct record *record, const char *message)
{
    if (!record->fault)
        record->fault = own_text(record, message);
    else if (!strstr(record->fault, message))
        record->fault = pool_format(&record->pool, "%s\n%s", record->fault, own_text(record, message));
}

const struct result *record_find_result(const struct record *record, const char *test)
{
    for (size_t i = 0; i < record->result_count; i++)
        if (name_equals(record->results[i].test, test))
            return &record->results[i];
    return NULL;
}

const struct attachment *record_find_attachment(const struct record *record, const char *name)
{
    for (size_t i = 0; i < record->attachment_count; i++)
        if (strcmp(record->attachments[i].name, name) == 0)
            return &record->attachments[i];
    return NULL;
}

bool record_is_simulated(const struct record *record)
{
    return record->source && strcmp(record->source, "sim") == 0;
}

bool detail_defect_box(const struct detail *detail, int box[4])
{
    const char *at = strcmp(detail->kind, "defect") == 0 ? detail->name : NULL;
    for (int i = 0; i < 4; i++) {
        char *end = NULL;
        if (!at || !*at)
            return false;
        box[i] = (int)strtol(at + 1, &end, 10);
        at = end;
    }
    return true;
}
