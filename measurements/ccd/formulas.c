#include "measurements/ccd/formulas.h"

#include <math.h>

static double stated_or(double stated, double otherwise)
{
    return isnan(stated) ? otherwise : stated;
}

static double average_of_all(const struct analysis *analysis, int scene)
{
    return grid_average(analysis_grid(analysis, scene), channel_of_all(analysis->profile));
}

/* A Bayer sheet takes its extremes from any plane; the others take them from Y. */
static struct extent signal_extent(const struct analysis *analysis, int scene)
{
    const struct grid *grid = analysis_grid(analysis, scene);
    return profile_is_bayer(analysis->profile)
               ? grid_extent_of_planes(grid)
               : grid_extent(grid, channel_of_all(analysis->profile), ZONE_OUTER);
}

/* VG = (VGr + VGb) / 2 at the centre, or Y there. */
static double centre_signal(const struct analysis *analysis)
{
    const struct profile *profile = analysis->profile;
    const struct grid *grid = analysis_grid(analysis, SCENE_SENSITIVITY);
    if (!profile_is_bayer(profile))
        return grid_centre(grid, channel_of_all(profile));
    return (grid_centre(grid, channel_of_colour(profile, BAYER_GR)) +
            grid_centre(grid, channel_of_colour(profile, BAYER_GB))) /
           2;
}

/* Sg = VG x 100/30, and S = Ys x 500/50. */
double ccd_sensitivity(const struct analysis *analysis, int unused)
{
    const struct method_settings *method = &analysis->profile->method;
    const double exposure_s =
        stated_or(analysis->scenes[SCENE_SENSITIVITY].conditions.exposure_s, method->sensitivity_exposure_s);
    (void)unused;
    return centre_signal(analysis) * method->sensitivity_period_s / exposure_s;
}

static const char *remark_on_exposure(const struct analysis *analysis, int scene, double assumed_s,
                                      struct pool *pool)
{
    if (!isnan(analysis->scenes[scene].conditions.exposure_s) || isnan(assumed_s))
        return NULL;
    return pool_format(pool, "an exposure of 1/%.4g s is assumed; state exposure_s under [%s]", 1 / assumed_s,
                       analysis->plan->scenes[scene].name);
}

const char *ccd_sensitivity_remark(const struct analysis *analysis, int unused, struct pool *pool)
{
    (void)unused;
    return remark_on_exposure(analysis, SCENE_SENSITIVITY, analysis->profile->method.sensitivity_exposure_s,
                              pool);
}

const char *ccd_dark_signal_remark(const struct analysis *analysis, int unused, struct pool *pool)
{
    (void)unused;
    return remark_on_exposure(analysis, SCENE_DARK, analysis->profile->conditions.readout_period_s, pool);
}

double ccd_saturation(const struct analysis *analysis, int unused)
{
    (void)unused;
    return signal_extent(analysis, SCENE_SATURATION).min;
}

/* Sm = Vsm / average x 1/500 x 1/10: the tenth converts to a spot one tenth of the picture high. */
double ccd_smear(const struct analysis *analysis, int smear_scene)
{
    const struct method_settings *method = &analysis->profile->method;
    const double level =
        average_of_all(analysis, smear_scene == SCENE_SMEAR_FAST ? SCENE_FLAT_FAST : SCENE_FLAT);
    const double overlight = stated_or(analysis->scenes[smear_scene].conditions.overlight, method->overlight);
    const double smear = ratio(signal_extent(analysis, smear_scene).max, level) / overlight / 10;
    return method->smear_unit == SMEAR_PERCENT ? smear * 100 : 20 * log10(smear);
}

/* SH = (max - min) / average, of Gr or Y. */
double ccd_shading_percent(const struct analysis *analysis, int zone)
{
    const bool has_own_scene = analysis->profile->method.shading_scene != SHADING_FLAT;
    const struct grid *grid = analysis_grid(analysis, has_own_scene ? SCENE_SHADING : SCENE_FLAT);
    const struct channel channel = channel_of_standard(analysis->profile);
    return percent(grid_spread(grid, channel, (enum zone)zone), grid_average(grid, channel));
}

double ccd_dark_signal(const struct analysis *analysis, int unused)
{
    (void)unused;
    return average_of_all(analysis, SCENE_DARK);
}

/* dVdt = Vdmax - Vdmin. Shading from the vertical register is in the optical black too, which removes it. */
double ccd_dark_shading(const struct analysis *analysis, int unused)
{
    const struct grid *dark = analysis_grid(analysis, SCENE_DARK);
    const struct channel all = channel_of_all(analysis->profile);
    struct extent extent = {INFINITY, -INFINITY};
    (void)unused;
    for (int row = 0; row < dark->zones.y.cell_count; row++)
        for (int column = 0; column < dark->zones.x.cell_count; column++) {
            const double level = grid_cell(dark, all, row, column) - (dark->ob_rows ? dark->ob_rows[row] : 0);
            extent = (struct extent){fmin(extent.min, level), fmax(extent.max, level)};
        }
    return extent.max - extent.min;
}

const char *ccd_dark_shading_remark(const struct analysis *analysis, int unused, struct pool *pool)
{
    (void)unused;
    (void)pool;
    if (!analysis->profile->method.exclude_vertical_dark || analysis_grid(analysis, SCENE_DARK)->ob_rows)
        return NULL;
    return "includes the vertical shading that the datasheet excludes; capture the optical black columns too";
}

/* Lag = residue / flash. */
double ccd_lag_percent(const struct analysis *analysis, int unused)
{
    const struct grid *strobe = analysis_grid(analysis, SCENE_STROBE);
    const struct channel flash = ccd_flash_channel(analysis->profile);
    const double residue = analysis->profile->mosaic == MOSAIC_CYGM
                               ? grid_average(strobe, channel_of_planes(PLANES_OF_FIELD_B))
                               : grid_average(analysis_grid(analysis, SCENE_LAG), flash);
    (void)unused;
    return percent(residue, grid_average(strobe, flash));
}

/* Rr = VR / VG, and Rb = VB / VG. */
double bayer_sensitivity_ratio(const struct analysis *analysis, int colour)
{
    const struct channel channel = channel_of_colour(analysis->profile, (enum bayer_colour)colour);
    return ratio(grid_centre(analysis_grid(analysis, SCENE_SENSITIVITY), channel), centre_signal(analysis));
}

/* dSrg = (Rmax - Rmin) / Gr, and likewise for blue. */
double bayer_uniformity_percent(const struct analysis *analysis, int colour)
{
    const struct grid *flat = analysis_grid(analysis, SCENE_FLAT);
    return percent(
        grid_spread(flat, channel_of_colour(analysis->profile, (enum bayer_colour)colour), ZONE_OUTER),
        grid_average(flat, channel_of_colour(analysis->profile, BAYER_GR)));
}

/* The mismatch between the two green planes under coloured light. */
double bayer_line_crawl_percent(const struct analysis *analysis, int scene)
{
    const double gr =
        grid_average(analysis_grid(analysis, scene), channel_of_colour(analysis->profile, BAYER_GR));
    const double gb =
        grid_average(analysis_grid(analysis, scene), channel_of_colour(analysis->profile, BAYER_GB));
    return percent(fabs(gr - gb), (gr + gb) / 2);
}

/* RMgG = SMg / SG, and RYeCy = SYe / SCy. In frame readout the tile is Cy Ye, G Mg, Cy Ye, Mg G. */
double cygm_sensitivity_ratio(const struct analysis *analysis, int pair)
{
    enum { CY = 1 << 0 | 1 << 4, YE = 1 << 1 | 1 << 5, G = 1 << 2 | 1 << 7, MG = 1 << 3 | 1 << 6 };
    const struct grid *mosaic = analysis_grid(analysis, SCENE_MOSAIC);
    return ratio(grid_centre(mosaic, channel_of_planes(pair == PAIR_MG_G ? MG : YE)),
                 grid_centre(mosaic, channel_of_planes(pair == PAIR_MG_G ? G : CY)));
}

/* A line's second pixel less its first: R-Y on the tile's rows 0 and 1, and -(B-Y) on rows 2 and 3. The
 * weights say how much of field A and of field B to take. */
static struct channel chroma_channel(int chroma, double of_field_a, double of_field_b)
{
    struct channel channel = {{0}};
    double *weights = &channel.weights[chroma == CHROMA_RED ? 0 : 4];
    weights[0] = -of_field_a;
    weights[1] = of_field_a;
    weights[2] = -of_field_b;
    weights[3] = of_field_b;
    return channel;
}

/* dSr = (Crmax - Crmin) / Y, and likewise for blue. */
double cygm_uniformity_percent(const struct analysis *analysis, int chroma)
{
    return percent(
        grid_spread(analysis_grid(analysis, SCENE_FLAT), chroma_channel(chroma, 0.5, 0.5), ZONE_OUTER),
        average_of_all(analysis, SCENE_FLAT));
}

/* Fy = dYf / Y. */
double cygm_flicker_percent(const struct analysis *analysis, int unused)
{
    const struct grid *flat = analysis_grid(analysis, SCENE_FLAT);
    const double field_a = grid_average(flat, channel_of_planes(PLANES_OF_FIELD_A));
    const double field_b = grid_average(flat, channel_of_planes(PLANES_OF_FIELD_B));
    (void)unused;
    return percent(fabs(field_a - field_b), average_of_all(analysis, SCENE_FLAT));
}

/* Fci = dCi / CAi. */
double cygm_chroma_flicker_percent(const struct analysis *analysis, int chroma)
{
    const struct grid *grid = analysis_grid(analysis, chroma == CHROMA_RED ? SCENE_RED : SCENE_BLUE);
    return percent(fabs(grid_average(grid, chroma_channel(chroma, 1, -1))),
                   fabs(grid_average(grid, chroma_channel(chroma, 0.5, 0.5))));
}

/* Lci = dYli / Y, between neighbouring lines of one field: the tile's rows 0 and 2, or 1 and 3. */
double cygm_line_crawl_percent(const struct analysis *analysis, int scene)
{
    double lines[4];
    for (int row = 0; row < 4; row++)
        lines[row] = grid_average(analysis_grid(analysis, scene), channel_of_planes(3U << TILE_WIDTH * row));
    return percent(fmax(fabs(lines[0] - lines[2]), fabs(lines[1] - lines[3])),
                   average_of_all(analysis, SCENE_FLAT));
}
