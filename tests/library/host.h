/* For the programs here, which test_library.py builds against an installed library. It runs them beside
 * "unit", a good line sensor's capture in raw floats. */
#pragma once

#include <pixgauge.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 1080, LINES = 9, SAMPLES = WIDTH * LINES, PIXELS = 864 };

static const char device[] = "FC2R108-6410";
static const char *const scenes[] = {"dark",       "white_red", "half_red", "quarter_red",
                                     "eighth_red", "mtf_red",   NULL};

static inline void read_scene(const char *scene, float samples[SAMPLES])
{
    char path[64];
    snprintf(path, sizeof path, "unit/%s.raw", scene);
    FILE *file = fopen(path, "rbe");
    if (!file || fread(samples, sizeof *samples, SAMPLES, file) != SAMPLES)
        abort();
    fclose(file);
}

/* No status is looked at: a handle remembers a failure, and a NULL one is refused. */
static inline struct pixgauge_station *new_station(void)
{
    struct pixgauge_station *station = NULL;
    pixgauge_station_new(&station, NULL);
    pixgauge_station_set(station, "device", device, NULL);
    pixgauge_station_set(station, "mode", "mono", NULL);
    pixgauge_station_set(station, "signal.mv_per_count", "1.0", NULL);
    return station;
}

static inline struct pixgauge_unit *unit_in_folder(const char *folder)
{
    struct pixgauge_unit *unit = NULL;
    pixgauge_unit_new(&unit, NULL);
    pixgauge_unit_set(unit, "folder", folder, NULL);
    return unit;
}
