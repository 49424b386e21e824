#include "measurements/cmos/colour.h"

#include <math.h>
#include <stdlib.h>

#include "measurements/conditions.h"

enum { PATCH_COLUMNS = 6, PATCHES = 24, FIRST_MID_GREY = 19, MID_GREYS = 3, REGISTER_UNITY = 128 };

const struct colour_matrix colour_identity = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/* The sRGB values that X-Rite publishes for the ColorChecker Classic, row by row. */
static const unsigned char chart_srgb[PATCHES][3] = {
    {115, 82, 68},   {194, 150, 130}, {98, 122, 157},  {87, 108, 67},   {133, 128, 177}, {103, 189, 170},
    {214, 126, 44},  {80, 91, 166},   {193, 90, 99},   {94, 60, 108},   {157, 188, 64},  {224, 163, 46},
    {56, 61, 150},   {70, 148, 73},   {175, 54, 60},   {231, 199, 31},  {187, 86, 149},  {8, 133, 161},
    {243, 243, 242}, {200, 200, 200}, {160, 160, 160}, {122, 122, 121}, {85, 85, 85},    {52, 52, 52},
};

static const double ycbcr_of_rgb[3][3] = {
    {0.299, 0.587, 0.114}, {-0.168736, -0.331264, 0.5}, {0.5, -0.418688, -0.081312}};

static double reference(int patch, int colour)
{
    const double encoded = chart_srgb[patch][colour] / 255.0;
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

static double patch_level(const struct camera_scene *camera, struct chart_placing placing, int patch,
                          int colour)
{
    const int upright_row = patch / PATCH_COLUMNS * 3 + 1;
    const int upright_column = patch % PATCH_COLUMNS * 3 + 1;
    const int row = (placing.flip & FLIP_Y ? TILE_ROWS - 1 - upright_row : upright_row) + placing.tiles_down;
    const int column =
        (placing.flip & FLIP_X ? TILE_COLUMNS - 1 - upright_column : upright_column) + placing.tiles_right;
    double sum = 0;
    for (int i = 0; i < camera->picture_count; i++)
        sum += camera->pictures[i].tiles[row][column][colour];
    return sum / camera->picture_count;
}

/* What brings a colour of the middle greys to the chart's own values. */
static double grey_gain(double levels[PATCHES][3], int colour)
{
    double wanted = 0;
    double seen = 0;
    for (int patch = FIRST_MID_GREY; patch < FIRST_MID_GREY + MID_GREYS; patch++) {
        wanted += reference(patch, colour);
        seen += levels[patch][colour];
    }
    return ratio(wanted, seen);
}

/* With the green coefficient at 1 less the others, the row sums to 1 and two unknowns are left. */
static void fit_row(double levels[PATCHES][3], int output, double row[3])
{
    struct {
        double red_red, red_blue, blue_blue, red_wanted, blue_wanted;
    } sum = {0};
    for (int patch = 0; patch < PATCHES; patch++) {
        const double red = levels[patch][COMPONENT_R] - levels[patch][COMPONENT_G];
        const double blue = levels[patch][COMPONENT_B] - levels[patch][COMPONENT_G];
        const double wanted = reference(patch, output) - levels[patch][COMPONENT_G];
        sum.red_red += red * red;
        sum.red_blue += red * blue;
        sum.blue_blue += blue * blue;
        sum.red_wanted += red * wanted;
        sum.blue_wanted += blue * wanted;
    }
    /* Least squares. A chart that shows no colour settles neither unknown. */
    const double determinant = sum.red_red * sum.blue_blue - sum.red_blue * sum.red_blue;
    const double scale = determinant > 1e-12 * sum.red_red * sum.blue_blue ? 1 / determinant : 0;
    row[COMPONENT_R] = (sum.blue_blue * sum.red_wanted - sum.red_blue * sum.blue_wanted) * scale;
    row[COMPONENT_B] = (sum.red_red * sum.blue_wanted - sum.red_blue * sum.red_wanted) * scale;
    row[COMPONENT_G] = 1 - row[COMPONENT_R] - row[COMPONENT_B];
}

bool cmos_fit_colour_matrix(const struct analysis *analysis, struct colour_matrix *matrix,
                            struct error *error)
{
    double levels[PATCHES][3];
    if (!conditions_scene_is_sound(analysis, SCENE_CHART, false, error) ||
        !conditions_scene_is_sound(analysis, SCENE_DARK, false, error))
        return false;
    for (int colour = 0; colour < 3; colour++) {
        const double black = cmos_mean(analysis, SCENE_DARK, (enum component)colour);
        for (int patch = 0; patch < PATCHES; patch++)
            levels[patch][colour] = patch_level(cmos_scene(analysis, SCENE_CHART),
                                                (struct chart_placing){.flip = FLIP_NONE}, patch, colour) -
                                    black;
        for (int patch = FIRST_MID_GREY; patch < PATCHES; patch++)
            if (!(levels[patch][colour] > 0 && levels[patch][colour] < 0.9 * levels[patch - 1][colour]))
                return FAIL(
                    error,
                    "chart does not show six greys from white to black along its bottom; fill the frame with "
                    "the chart, the right way up");
        const double gain = grey_gain(levels, colour);
        for (int patch = 0; patch < PATCHES; patch++)
            levels[patch][colour] *= gain;
    }
    for (int output = 0; output < 3; output++)
        fit_row(levels, output, matrix->rows[output]);
    return true;
}

bool colour_matrix_to_registers(const struct colour_matrix *matrix, const struct register_map *map,
                                struct pool *pool, struct register_table *table, struct error *error)
{
    int64_t signs = 0;
    for (int row = 0; row < 3; row++) {
        long coefficients[3];
        for (int column = 0; column < 3; column++) {
            double product = 0;
            for (int i = 0; i < 3; i++)
                product += ycbcr_of_rgb[row][i] * matrix->rows[i][column];
            coefficients[column] = lround(product * REGISTER_UNITY);
        }
        coefficients[1] =
            (row == 0 ? REGISTER_UNITY : 0) - coefficients[0] - coefficients[2]; /* despite rounding */
        for (int column = 0; column < 3; column++) {
            signs = signs << 1 | (coefficients[column] < 0);
            if (!register_table_set(pool, table, map, pool_format(pool, "R_CCMA%d_%d", row, column),
                                    labs(coefficients[column]), error))
                return FAIL_WITHIN(error, "the colour matrix is too strong for the sensor");
        }
    }
    return register_table_set(pool, table, map, "R_CCMA_Sign", signs, error);
}

static void lab_of(const double rgb[3], double lab[3])
{
    /* sRGB to XYZ, each row over the D65 white's. */
    static const double to_xyz[3][3] = {
        {0.4339, 0.3762, 0.1899}, {0.2126, 0.7152, 0.0722}, {0.0177, 0.1095, 0.8728}};
    double f[3];
    for (int i = 0; i < 3; i++) {
        const double t = to_xyz[i][0] * rgb[0] + to_xyz[i][1] * rgb[1] + to_xyz[i][2] * rgb[2];
        f[i] = t > 216.0 / 24389 ? cbrt(t) : (24389.0 / 27 * t + 16) / 116;
    }
    lab[0] = 116 * f[1] - 16;
    lab[1] = 500 * (f[0] - f[1]);
    lab[2] = 200 * (f[1] - f[2]);
}

double cmos_chart_error(const struct analysis *analysis, struct chart_placing placing)
{
    double levels[PATCHES][3];
    double total = 0;
    for (int i = 0; i < PATCHES * 3; i++)
        levels[i / 3][i % 3] =
            patch_level(cmos_scene(analysis, SCENE_CHART_CORRECTED), placing, i / 3, i % 3);
    const double exposure = grey_gain(levels, COMPONENT_G); /* one gain for all, so that a tint still shows */
    for (int patch = 0; patch < PATCHES; patch++) {
        double seen[3];
        double wanted[3];
        lab_of((const double[]){levels[patch][0] * exposure, levels[patch][1] * exposure,
                                levels[patch][2] * exposure},
               seen);
        lab_of((const double[]){reference(patch, 0), reference(patch, 1), reference(patch, 2)}, wanted);
        total += hypot(hypot(seen[0] - wanted[0], seen[1] - wanted[1]), seen[2] - wanted[2]);
    }
    return total / PATCHES;
}
