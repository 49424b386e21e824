#include "measurements/calibration/grain.h"

#include <math.h>

struct grain_window grain_window_of(const struct profile *profile, int width, int height, int most_side)
{
    if (height == 1)
        return (struct grain_window){.width = width, .height = 1};
    struct grain_window window = {.width = width < most_side ? width : most_side,
                                  .height = height < most_side ? height : most_side,
                                  .plane_rows = profile_tile_height(profile)};
    window.left = (width - window.width) / 2;
    window.top = (height - window.height) / 2;
    return window;
}

/* A second difference within one plane, which neither shading nor whole rows and columns reach. */
static float grain_at(struct grain_window window, const float *sample)
{
    const float *next = sample + (window.plane_rows ? window.plane_rows * window.width : TILE_WIDTH);
    return (sample[0] - sample[TILE_WIDTH]) - (next[0] - next[TILE_WIDTH]);
}

struct grain_likeness grain_compare(struct grain_window window, const float *first, const float *second)
{
    const int reach = window.plane_rows ? TILE_WIDTH : 2 * TILE_WIDTH;
    int votes = 0;
    int voters = 0;
    double products = 0;
    double squares = 0;
    for (int y = 0; y + window.plane_rows < window.height; y++)
        for (int i = y * window.width; i + reach < (y + 1) * window.width; i++) {
            const float grain = grain_at(window, second + i);
            const float product = grain * grain_at(window, first + i);
            if (isnan(product))
                continue;
            votes += (product > 0) - (product < 0);
            voters++;
            products += product;
            squares += grain * grain;
        }
    return (struct grain_likeness){.sigmas = voters ? votes / sqrt(voters) : 0,
                                   .slope = squares > 0 ? products / squares : 0};
}
