/* A named person's leave to test in spite of something. It covers that, and nothing that comes later. */
#pragma once

#include "db/history.h"
#include "station/trust/notice.h"

struct override {
    const char *cause; /* NULL if nothing stood in the way */
    const char *text;  /* who gave it, and why */
};

/* Start from {0}. */
struct overrides {
    struct pool pool;
    struct override *items;
    size_t count;
};

struct override_request {
    const char *station, *name, *reason;
    const char *cause; /* NULL for all that stop testing now */
};

/* Logs it, and only then puts it in force, for those of the standing notices that it is for. */
MUST_CHECK bool overrides_grant(struct overrides *overrides, struct database *database,
                                const struct override_request *request, const struct notices *standing,
                                struct error *error);

/* Whether the notice stops testing in spite of them. */
bool overrides_leave_stopped(const struct overrides *overrides, const struct notice *notice);

/* The first such notice, or NULL. */
const struct notice *overrides_first_stop(const struct overrides *overrides, const struct notices *standing);

/* Ends those whose cause is gone. */
void overrides_expire(struct overrides *overrides, const struct notices *standing);
void overrides_end(struct overrides *overrides);

/* As runs are marked with them; NULL if there are none. */
const char *overrides_text(struct pool *pool, const struct overrides *overrides);
