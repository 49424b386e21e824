/* A sensor's register map, and tables of values to write. */
#pragma once

#include <stdint.h>

#include "devices/profile.h"

enum { REGISTER_BANKS = 4 };

/* A field, or one register's part of it. */
struct field_part {
    const char *field;
    int bank, address;
    int low_bit, width;
    int field_bit;
};

struct register_map {
    struct field_part *parts; /* by bank and address */
    size_t count;
};

struct register_write {
    int bank, address;
    uint8_t value;
    uint8_t mask; /* the bits to change */
};

struct register_table {
    struct register_write *writes;
    size_t count;
};

/* All belongs to the pool. */
MUST_CHECK bool register_map_load(struct pool *pool, const struct profile *profile, struct register_map *map,
                                  struct error *error);

/* The field's name as the map has it; the "R_" in front may be left out. NULL for an unknown one. */
MUST_CHECK const char *register_map_find(const struct register_map *map, const char *name,
                                         struct error *error);

uint8_t field_part_mask(const struct field_part *part);

/* A CSV of bank, address and value, and perhaps mask. */
MUST_CHECK bool register_table_parse(struct pool *pool, const char *origin, const char *text,
                                     struct register_table *table, struct error *error);

/* Adds the writes that set a field. Refuses a value that does not fit. */
MUST_CHECK bool register_table_set(struct pool *pool, struct register_table *table,
                                   const struct register_map *map, const char *field, int64_t value,
                                   struct error *error);
