/* Excluding spots must not hide a ruined sensor, so defects are counted too. */
#include <math.h>

#include "base/buffer.h"
#include "measurements/area/area.h"
#include "measurements/area/defects.h"
#include "measurements/conditions.h"

#define DARK SCENE(SCENE_DARK)
#define FLAT SCENE(SCENE_FLAT)

enum { PLACES_IN_A_NOTE = 6, FLAWS_IN_A_NOTE = 3, LONGEST_RAY_PX = 24 };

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

static bool is_lit(int kind)
{
    return kind == DEFECT_LIT_PATCH || kind == DEFECT_LIT_STREAK;
}

/* A grabber fills what it lost with zeros, along the rows. They are enough to clip the scene. */
static bool may_be_lost_data(const struct analysis *analysis, int scene, const struct area_flaw *flaw)
{
    struct error unused;
    const struct span zone = analysis_grid(analysis, scene)->zones.x.outer;
    const bool is_along_rows =
        flaw->is_streak ? flaw->box.width > flaw->box.height : flaw->box.width == zone.end - zone.first;
    return flaw->contrast < 0 && is_along_rows && !conditions_scene_is_sound(analysis, scene, false, &unused);
}

/* The flaws of a kind one by one, the strongest first. Start with *at = 0. NULL after the last. */
static const struct area_flaw *next_flaw(const struct analysis *analysis, int kind, size_t *at)
{
    const int scene = is_lit(kind) ? SCENE_FLAT : SCENE_DARK;
    const struct grid *grid = analysis_grid(analysis, scene);
    const bool is_streak = kind == DEFECT_LIT_STREAK || kind == DEFECT_DARK_STREAK;
    while (*at < grid->flaw_count) {
        const struct area_flaw *flaw = &grid->flaws[(*at)++];
        if (flaw->is_streak == is_streak && !may_be_lost_data(analysis, scene, flaw))
            return flaw;
    }
    return NULL;
}

static double strongest_flaw(const struct analysis *analysis, int kind)
{
    size_t at = 0;
    const struct area_flaw *flaw = next_flaw(analysis, kind, &at);
    return flaw ? fabs(flaw->contrast) : 0;
}

static void add_place(struct buffer *note, const struct area_flaw *flaw)
{
    const struct box box = flaw->box;
    if (box.width == 1)
        buffer_format(note, "column %d, rows %d to %d", box.x, box.y, box.y + box.height - 1);
    else if (box.height == 1)
        buffer_format(note, "row %d, columns %d to %d", box.y, box.x, box.x + box.width - 1);
    else
        buffer_format(note, "%d x %d pixels from (%d, %d)", box.width, box.height, box.x, box.y);
}

static bool may_be_a_cosmic_ray(const struct analysis *analysis, int kind, const struct area_flaw *flaw)
{
    return flaw && !is_lit(kind) && analysis->scenes[SCENE_DARK].audit.frames == 1 && flaw->contrast > 0 &&
           flaw->box.width + flaw->box.height <= LONGEST_RAY_PX;
}

static const char *places_of_flaws(const struct analysis *analysis, int kind, struct pool *pool)
{
    struct buffer note = {0};
    int found = 0;
    size_t at = 0;
    for (const struct area_flaw *flaw = NULL; (flaw = next_flaw(analysis, kind, &at));) {
        if (found++ >= FLAWS_IN_A_NOTE)
            continue;
        buffer_format(&note, "%s%+.*f %s in ", found == 1 ? "" : "; ", fabs(flaw->contrast) < 9.95,
                      flaw->contrast, is_lit(kind) ? "%" : signal_unit(&analysis->signal));
        add_place(&note, flaw);
    }
    if (found > FLAWS_IN_A_NOTE)
        buffer_format(&note, "; and %d more", found - FLAWS_IN_A_NOTE);
    at = 0;
    if (found == 1 && may_be_a_cosmic_ray(analysis, kind, next_flaw(analysis, kind, &at)))
        buffer_add_text(&note, "; if it may be a cosmic ray, capture repeats");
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
        {"patch_lit", "%", 1070, "Strongest patch in the light", FLAT, strongest_flaw, DEFECT_LIT_PATCH,
         TEST_TAKES_CLIPPING, places_of_flaws},
        {"streak_lit", "%", 1071, "Strongest part of a row or column", FLAT, strongest_flaw,
         DEFECT_LIT_STREAK, TEST_TAKES_CLIPPING, places_of_flaws},
        {"patch_dark", NULL, 1080, "Strongest patch in the dark", DARK, strongest_flaw, DEFECT_DARK_PATCH,
         TEST_TAKES_CLIPPING, places_of_flaws},
        {"streak_dark", NULL, 1081, "Strongest part of a row or column", DARK, strongest_flaw,
         DEFECT_DARK_STREAK, TEST_TAKES_CLIPPING, places_of_flaws},
    };
    for (size_t i = 0; i < COUNT_OF(tests); i++)
        plan_add_test(plan, tests[i])->flags |= TEST_COUNTS_DEFECTS;
}
