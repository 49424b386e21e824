#include "measurements/calibration/leak.h"

#include <math.h>
#include <stdlib.h>

#include "measurements/calibration/grain.h"

enum { WINDOW_SIDE = 256 };

/* Assumed. Dark current passes through the pixels' gains too, but is less than this of white. */
static const double least_leak_share = 0.08;

bool leak_is_absent(const struct profile *profile, const struct stack *dark, const struct stack *white,
                    const unsigned char *flaws, struct error *error)
{
    const struct grain_window window = grain_window_of(profile, dark->width, dark->height, WINDOW_SIDE);
    if (window.plane_rows == 0) /* along one row, a pedestal that is amplified would look the same */
        return true;
    const size_t count = (size_t)window.width * window.height;
    float *darks = memory_zeroed(2 * count, sizeof *darks);
    float *responses = darks + count;
    for (size_t i = 0; i < count; i++) {
        const size_t pixel = (window.top + i / window.width) * dark->width + window.left + i % window.width;
        darks[i] = flaws[pixel] ? NAN : dark->mean[pixel];
        responses[i] = white->mean[pixel] - darks[i];
    }
    const struct grain_likeness likeness = grain_compare(window, darks, responses);
    free(darks);
    return likeness.sigmas < GRAIN_ALIKE_SIGMAS || likeness.slope < least_leak_share ||
           FAIL(error,
                "%s has about %.0f %% of the pixel pattern of %s, so light leaks in or it is a lit scene; "
                "cover the sensor, and capture it again at the same exposure and temperature",
                audit_label(&dark->audit).text, 100 * likeness.slope / (1 + likeness.slope),
                audit_label(&white->audit).text);
}
