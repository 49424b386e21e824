/* A unit's calibration as named files. The log keeps only the essential ones, from which the rest follow. */
#pragma once

#include "devices/registers.h"
#include "limits/record.h"
#include "measurements/calibration/tables.h"

enum { TABLES_FORMAT_VERSION = 1 };

enum pixel_table_format { FORMAT_CSV = 1, FORMAT_HEADER = 2, FORMAT_TIFF = 4, FORMAT_FITS = 8 };

/* Start from {0}. */
struct pixel_table_set {
    struct pool pool;
    struct profile profile;
    struct signal signal;
    double full_scale;      /* that the frames' files could hold; 0 where unknown */
    bool has_turned_frames; /* as their headers asked */
    const char *serial, *uuid;
    struct pixel_table tables[LED_COUNT + 1];
    int table_count;
    struct register_table registers; /* for a sensor that corrects itself */
    struct json_t *description;      /* the manifest, without its list of files */
};

void pixel_table_set_free(struct pixel_table_set *set);

/* Fills in the description and the identity from the run and the tables. */
void pixel_table_set_describe(struct pixel_table_set *set, const struct record *record,
                              const struct signal *signal);

/* Adds the essential files to the record. */
void pixel_table_set_attach(const struct pixel_table_set *set, struct record *record);

/* Both check every checksum. Call pixel_table_set_free() whatever the outcome. */
MUST_CHECK bool pixel_table_set_from_record(struct pixel_table_set *set, const struct record *record,
                                            struct error *error);
MUST_CHECK bool pixel_table_set_from_folder(struct pixel_table_set *set, const char *path,
                                            struct error *error);

/* From a list such as "csv,h,tiff". NULL gives the default. */
MUST_CHECK bool pixel_table_formats_parse(const char *list, unsigned *formats, struct error *error);

/* Writing has two steps, so that a run can be logged in between: all that can fail comes first, in a hidden
 * folder, and the files then move into place with the manifest last. */
struct staged_pixel_tables {
    struct pool pool;
    const char *folder, *staging;
    const char **names;
    size_t name_count;
    bool made_folder;
};

MUST_CHECK bool pixel_table_set_stage(const struct pixel_table_set *set, const char *folder, unsigned formats,
                                      struct staged_pixel_tables *staged, struct error *error);
MUST_CHECK bool staged_pixel_tables_publish(struct staged_pixel_tables *staged, struct error *error);

/* Removes whatever was not published. */
void staged_pixel_tables_free(struct staged_pixel_tables *staged);
