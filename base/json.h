/* Building JSON with Jansson, where nothing can fail but memory. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "base/memory.h"

/* For a program, which has the whole process: Jansson then runs out of memory as everything else does. */
void json_start(void);

/* NULL if it is no JSON. */
json_t *json_parse(const char *text);

/* An empty object or list. */
json_t *json_new_object(void);
json_t *json_new_list(void);

/* Each gives null for NULL, or for a number that is not finite. */
json_t *json_of_text(const char *text);
json_t *json_of_number(double value);

/* These take over the value. */
void json_put(json_t *object, const char *key, json_t *value);
void json_push(json_t *list, json_t *value);
void json_put_text(json_t *object, const char *key, const char *text);
void json_put_number(json_t *object, const char *key, double value);
void json_put_whole(json_t *object, const char *key, int64_t value);

/* Also releases it. */
char *json_finish(struct pool *pool, json_t *object, size_t flags);
