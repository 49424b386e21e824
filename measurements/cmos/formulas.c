#include "measurements/cmos/formulas.h"

#include <math.h>

unsigned cmos_faulty_lines(const struct analysis *analysis, const struct camera_scene *seen, int fault)
{
    const int bits = analysis->signal.bits;
    const unsigned all = (1U << (bits > 0 && bits < DATA_LINES ? bits : DATA_LINES)) - 1;
    const unsigned toggling = seen->ever_set & seen->ever_clear & all;
    unsigned bridged = 0;
    for (int line = 0; line < DATA_LINES; line++)
        if (toggling >> line & 1 && toggling & ~seen->ever_unlike[line] & ~(1U << line))
            bridged |= 1U << line;
    return fault == STUCK ? all & ~toggling : bridged;
}

static double through_gamma_table(double level)
{
    int knot = 0;
    while (knot < GAMMA_KNOTS - 1 && cmos_gamma_inputs[knot] < level)
        knot++;
    const double from_in = knot ? cmos_gamma_inputs[knot - 1] : 0;
    const double from_out = knot ? cmos_gamma_outputs[knot - 1] : 0;
    return from_out +
           (cmos_gamma_outputs[knot] - from_out) * (level - from_in) / (cmos_gamma_inputs[knot] - from_in);
}

double cmos_gamma_pair_error(const struct analysis *analysis, int off_frame, int on_frame)
{
    const struct picture *off = &cmos_scene(analysis, SCENE_GAMMA_OFF)->pictures[off_frame];
    const struct picture *on = &cmos_scene(analysis, SCENE_GAMMA_ON)->pictures[on_frame];
    double worst = 0;
    for (int row = 0; row < TILE_ROWS; row++)
        for (int column = 0; column < TILE_COLUMNS; column++)
            worst = fmax(worst, fabs(on->tiles[row][column][COMPONENT_Y] -
                                     through_gamma_table(off->tiles[row][column][COMPONENT_Y])));
    return worst;
}

double cmos_exposure_error(const struct analysis *analysis, int low_scene, int high_scene)
{
    return fmax(fabs(cmos_mean(analysis, low_scene, COMPONENT_Y) - AE_LOW_TARGET),
                fabs(cmos_mean(analysis, high_scene, COMPONENT_Y) - AE_HIGH_TARGET));
}
