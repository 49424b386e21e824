/* Excluding spots must not hide a ruined sensor, so they are counted too. */
#include <stdlib.h>

#include "measurements/area/area.h"
#include "measurements/area/lines.h"

static double spot_count(const struct analysis *analysis, int scene)
{
    return (double)analysis_grid(analysis, scene)->spot_count;
}

static int count_lines(const struct analysis *analysis, enum line_direction direction)
{
    const struct method_settings *method = &analysis->profile->method;
    const struct line_threshold threshold = {method->line_fraction, method->spot_floor, method->line_window};
    const struct raster *raster = &analysis->profile->raster;
    const int lines = direction == LINE_ROW ? raster->height : raster->width;
    double *excess = memory_zeroed(lines, sizeof *excess);
    lines_find(analysis_grid(analysis, SCENE_DARK), direction, threshold, excess);
    lines_find(analysis_grid(analysis, SCENE_FLAT), direction, threshold, excess);
    int count = 0;
    for (int i = 0; i < lines; i++)
        count += excess[i] != 0;
    free(excess);
    return count;
}

static double line_defects(const struct analysis *analysis, int variant)
{
    (void)variant;
    return count_lines(analysis, LINE_ROW) + count_lines(analysis, LINE_COLUMN);
}

void area_add_defect_tests(struct plan *plan)
{
    static const struct test_spec tests[] = {
        {"spots_dark", "", 1000, "Spots in the dark", SCENE(SCENE_DARK), spot_count, SCENE_DARK,
         TEST_COUNTS_DEFECTS},
        {"spots_lit", "", 1010, "Spots in the light", SCENE(SCENE_FLAT), spot_count, SCENE_FLAT,
         TEST_COUNTS_DEFECTS},
        {"line_defects", "", 1020, "Rows and columns far from their neighbours",
         SCENE(SCENE_DARK) | SCENE(SCENE_FLAT), line_defects, 0, TEST_COUNTS_DEFECTS},
    };
    plan_add_tests(plan, tests, COUNT_OF(tests));
}
