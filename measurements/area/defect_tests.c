/* Excluding spots must not hide a ruined sensor, so defects are counted too. */
#include <math.h>

#include "base/buffer.h"
#include "measurements/area/area.h"
#include "measurements/area/defects.h"

#define DARK SCENE(SCENE_DARK)
#define FLAT SCENE(SCENE_FLAT)

enum { PLACES_IN_A_NOTE = 6 };

struct census {
    double count, largest;
};

static struct census census_of(const struct analysis *analysis, int kind)
{
    struct pool pool = {0};
    struct census census = {0};
    const struct defect_map map = defect_map_of(&pool, analysis);
    for (size_t i = 0; i < map.count; i++)
        if ((int)map.defects[i].kind == kind)
            census = (struct census){census.count + 1, fmax(census.largest, map.defects[i].size)};
    pool_free(&pool);
    return census;
}

static double spot_count(const struct analysis *analysis, int scene)
{
    return (double)analysis_grid(analysis, scene)->spot_count;
}

/* Spots beyond those that are listed could be of any kind, so they count towards every kind. */
static double unlisted_spots(const struct analysis *analysis, int kind)
{
    const struct grid *dark = analysis_grid(analysis, SCENE_DARK);
    const struct grid *flat = analysis_grid(analysis, SCENE_FLAT);
    return (kind == DEFECT_HOT || kind == DEFECT_CLUSTER) *
               ((double)dark->spot_count - (double)dark->listed_spot_count) +
           (kind == DEFECT_DEAD || kind == DEFECT_CLUSTER) *
               ((double)flat->spot_count - (double)flat->listed_spot_count);
}

static double count_of(const struct analysis *analysis, int kind)
{
    return census_of(analysis, kind).count + unlisted_spots(analysis, kind);
}

static double largest_of(const struct analysis *analysis, int kind)
{
    return census_of(analysis, kind).largest + unlisted_spots(analysis, kind);
}

static double line_defects(const struct analysis *analysis, int unused)
{
    (void)unused;
    return count_of(analysis, DEFECT_ROW) + count_of(analysis, DEFECT_COLUMN);
}

static const char *places_of(const struct analysis *analysis, int kind, struct pool *pool)
{
    struct buffer note = {0};
    const struct defect_map map = defect_map_of(pool, analysis);
    int found = 0;
    for (size_t i = 0; i < map.count; i++) {
        const struct defect *defect = &map.defects[i];
        if ((int)defect->kind != kind || found++ >= PLACES_IN_A_NOTE)
            continue;
        buffer_add_text(&note, found == 1 ? "at " : ", ");
        if (kind == DEFECT_ROW || kind == DEFECT_COLUMN)
            buffer_format(&note, "%d", kind == DEFECT_ROW ? defect->y : defect->x);
        else
            buffer_format(&note, "(%d, %d)", defect->x + defect->width / 2, defect->y + defect->height / 2);
    }
    if (found > PLACES_IN_A_NOTE)
        buffer_format(&note, " and %d more", found - PLACES_IN_A_NOTE);
    return found ? buffer_finish(&note, pool) : NULL;
}

void area_add_defect_tests(struct plan *plan)
{
    static const struct test_spec tests[] = {
        {"spots_dark", "", 1000, "Spots in the dark", DARK, spot_count, SCENE_DARK},
        {"spots_lit", "", 1010, "Spots in the light", FLAT, spot_count, SCENE_FLAT},
        {"line_defects", "", 1020, "Rows and columns far from their neighbours", DARK | FLAT, line_defects},
        {"bad_rows", "", 1021, "The rows among those", DARK | FLAT, count_of, DEFECT_ROW, 0, places_of},
        {"bad_columns", "", 1022, "The columns among those", DARK | FLAT, count_of, DEFECT_COLUMN, 0,
         places_of},
        {"hot_pixels", "", 1030, "Pixels too bright in the dark", DARK, count_of, DEFECT_HOT},
        {"dead_pixels", "", 1040, "Pixels too dim in the light", FLAT, count_of, DEFECT_DEAD},
        {"clusters", "", 1050, "Groups of touching bad pixels", DARK | FLAT, count_of, DEFECT_CLUSTER, 0,
         places_of},
        {"cluster_size", "", 1051, "Pixels in the largest", DARK | FLAT, largest_of, DEFECT_CLUSTER},
        {"stains", "", 1060, "Local dips, as from dust", FLAT, count_of, DEFECT_STAIN, 0, places_of},
        {"stain_depth", "%", 1061, "Depth of the deepest", FLAT, largest_of, DEFECT_STAIN},
    };
    for (size_t i = 0; i < COUNT_OF(tests); i++)
        plan_add_test(plan, tests[i])->flags |= TEST_COUNTS_DEFECTS;
}
