/* The contents of each file of a table set; docs/calibration.md describes them. */
#pragma once

#include "base/buffer.h"
#include "calibration/table_set.h"

extern const char manifest_name[];

/* "table.bin", or "table_red.bin". */
const char *pixel_table_file_name(struct pool *pool, const char *stem, const struct pixel_table *table,
                                  const char *extension);

/* Calls `take` for each essential file, then for each that the formats add, except images. */
typedef bool file_taker(void *context, const char *name, const struct buffer *contents, struct error *error);
MUST_CHECK bool pixel_table_set_each_file(const struct pixel_table_set *set, unsigned formats,
                                          file_taker *take, void *context, struct error *error);

/* Takes over `files`, an object with the size and checksum of each. */
void manifest_write(struct buffer *out, const struct pixel_table_set *set, struct json_t *files);
void manifest_list_file(struct json_t *files, const char *name, int64_t bytes, uint64_t checksum);
