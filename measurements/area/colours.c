#include "measurements/area/colours.h"

#include <math.h>

#include "measurements/area/review.h"

/* Assumed. A filter's own planes lead the others by far more than this. */
static const double least_lead = 0.1;

/* The least that a filter changes one plane against another. Complementary dyes pass most of any light. */
static const double bayer_filter_contrast = 3;
static const double cygm_filter_contrast = 1.5;

static double mean_of(const double *planes, int count)
{
    double sum = 0;
    for (int plane = 0; plane < count; plane++)
        sum += planes[plane];
    return sum / count;
}

static enum filter leader(const double strengths[3], double level)
{
    for (int colour = 0; colour < 3; colour++)
        if (strengths[colour] - fmax(strengths[(colour + 1) % 3], strengths[(colour + 2) % 3]) >
            least_lead * level)
            return (enum filter)(FILTER_RED + colour);
    return FILTER_CLEAR;
}

/* A line's second pixel less its first is 2R - G on the tile's row 0 or 1, and G - 2B two rows down. */
static enum filter cygm_filter_of(const double *field)
{
    const double red = field[1] - field[0];
    const double blue = field[4] - field[5];
    return leader((const double[]){red, -(red + blue) * M_SQRT1_2, blue},
                  (field[0] + field[1] + field[4] + field[5]) / 4);
}

/* Each plane is taken over flat's, so that a weak dye does not pass for another filter. */
static enum filter filter_in_phase(const struct analysis *analysis, int scene, struct phase phase)
{
    const struct profile *profile = analysis->profile;
    const struct grid *grid = &analysis->scenes[scene].grid;
    const struct grid *flat = &analysis->scenes[SCENE_FLAT].grid;
    double planes[MAX_PLANES] = {0};
    for (int plane = 0; plane < grid->plane_count; plane++) {
        const int moved = ((plane + TILE_WIDTH * phase.rows) % grid->plane_count) ^ phase.columns;
        planes[plane] = ratio(grid->average[moved], flat->average[moved]);
    }
    if (profile->mosaic == MOSAIC_CYGM)
        return cygm_filter_of(planes) == cygm_filter_of(planes + TILE_WIDTH) ? cygm_filter_of(planes)
                                                                             : FILTER_CLEAR;
    const int red = (int)profile->mosaic;
    return leader((const double[]){planes[red], fmin(planes[red ^ BAYER_GR], planes[red ^ BAYER_GB]),
                                   planes[red ^ BAYER_B]},
                  mean_of(planes, grid->plane_count));
}

enum filter colours_filter_of(const struct analysis *analysis, int scene)
{
    return filter_in_phase(analysis, scene, (struct phase){0});
}

bool colours_match_flat(const struct analysis *analysis, int scene)
{
    const struct grid *coloured = &analysis->scenes[scene].grid;
    const struct grid *flat = &analysis->scenes[SCENE_FLAT].grid;
    for (int plane = 0; plane < flat->plane_count; plane++) {
        const double share = coloured->average[plane] / mean_of(coloured->average, flat->plane_count);
        const double white_share = flat->average[plane] / mean_of(flat->average, flat->plane_count);
        if (fabs(share - white_share) > analysis->profile->conditions.filter_change_fraction * white_share)
            return false;
    }
    return true;
}

bool colours_differ(const struct analysis *analysis, int scene, int other)
{
    const struct grid *grid = &analysis->scenes[scene].grid;
    const bool is_cygm = analysis->profile->mosaic == MOSAIC_CYGM;
    struct extent ratios = {INFINITY, -INFINITY};
    for (int plane = 0; plane < grid->plane_count; plane++) {
        const double against = other == NO_SCENE ? 1 : analysis->scenes[other].grid.average[plane];
        /* A flash lights only field A, and a plane that is dead in both tells nothing. */
        if ((is_cygm && plane & TILE_WIDTH) || !(against > 0) ||
            (other != NO_SCENE &&
             against < 0.01 * mean_of(analysis->scenes[other].grid.average, grid->plane_count) &&
             grid->average[plane] < 0.01 * mean_of(grid->average, grid->plane_count)))
            continue;
        ratios = (struct extent){fmin(ratios.min, grid->average[plane] / against),
                                 fmax(ratios.max, grid->average[plane] / against)};
    }
    return analysis->profile->mosaic != MOSAIC_MONO &&
           ratios.max > (is_cygm ? cygm_filter_contrast : bayer_filter_contrast) * ratios.min;
}

double colours_mosaic_signal(const struct profile *profile, const double planes[MAX_PLANES])
{
    const int count = TILE_WIDTH * profile_tile_height(profile);
    if (profile_is_bayer(profile))
        return (planes[0] - planes[1] - planes[2] + planes[3]) / 4;
    double sum = 0;
    for (int plane = 0; profile->mosaic == MOSAIC_CYGM && plane < count; plane++)
        sum += (plane % TILE_WIDTH ? 1 : -1) * planes[plane] / count;
    return sum;
}

/* How many colour scenes there are, if in this phase every one is what its name says; otherwise 0. */
static int count_agreeing(const struct analysis *analysis, struct phase *phase)
{
    int count = 0;
    for (int id = MAX_SCENES - 1; id > 0; id--) {
        const enum filter filter = analysis->plan->scenes[id].setup.filter;
        if (filter == FILTER_CLEAR || !review_can_use(analysis, id))
            continue;
        if (filter_in_phase(analysis, id, *phase) != filter)
            return 0;
        phase->scene = id;
        count++;
    }
    return count;
}

/* In white light the two greens agree and are, between them, the stronger pair. */
static bool greens_are_displaced(const struct profile *profile, const struct grid *grid)
{
    const double *planes = grid->average;
    const int red = (int)profile->mosaic;
    const double greens = planes[red ^ BAYER_GR] + planes[red ^ BAYER_GB];
    const double others = planes[red] + planes[red ^ BAYER_B];
    const double green_mismatch = fabs(planes[red ^ BAYER_GR] - planes[red ^ BAYER_GB]) / greens;
    const double other_mismatch = fabs(planes[red] - planes[red ^ BAYER_B]) / others;
    return other_mismatch < 0.05 &&
           (others > 1.5 * greens || (others > 1.1 * greens && other_mismatch < green_mismatch));
}

struct phase colours_find_phase(const struct analysis *analysis)
{
    const struct profile *profile = analysis->profile;
    const bool has_flat = profile->mosaic != MOSAIC_MONO && review_can_use(analysis, SCENE_FLAT);
    for (int i = 0; has_flat && i < TILE_WIDTH * profile_tile_height(profile); i++) {
        struct phase phase = {.columns = i % TILE_WIDTH, .rows = i / TILE_WIDTH};
        if (count_agreeing(analysis, &phase) >= (i == 0 ? 1 : 2))
            return phase;
    }
    for (int id = 0; profile_is_bayer(profile) && id < MAX_SCENES; id++)
        if (review_is_white(analysis, id) && greens_are_displaced(profile, &analysis->scenes[id].grid))
            return (struct phase){.columns = 1, .is_either_axis = true, .scene = id};
    return (struct phase){0};
}
