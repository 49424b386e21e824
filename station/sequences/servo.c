#include "station/sequences/servo.h"

#include <math.h>

enum { MAX_TRIALS = 12 };
static const double largest_step = 6;
const double servo_silent_fraction = 0.005;

bool servo_run(const struct servo *servo, struct servo_memory *memory, double *setting,
               enum servo_outcome *outcome, struct error *error)
{
    double exponent = memory->setting > 0 ? memory->exponent : 1;
    double next = memory->setting > 0 ? memory->setting : servo->max_setting / 8;
    double too_low = 0;
    double too_high = INFINITY;
    double last_level = NAN;
    *setting = NAN;
    for (int trial = 0; trial < MAX_TRIALS && next != *setting; trial++) {
        double level = 0;
        if (!servo->trial(servo->context, next, &level, error))
            return false;
        const bool is_silent = !(level > servo->target * servo_silent_fraction);
        const double slope = log(level / last_level) / log(next / *setting);
        if (!is_silent && slope > 0.5 && slope < 4) /* a flatter one is saturation, not the lamp */
            exponent = slope;
        *setting = next;
        last_level = level;
        *outcome = is_silent ? SERVO_NO_RESPONSE : SERVO_OFF_TARGET;
        if (fabs(level / servo->target - 1) <= servo->tolerance) {
            *outcome = SERVO_ON_TARGET;
            *memory = (struct servo_memory){*setting, exponent};
            break;
        }
        *(level > servo->target ? &too_high : &too_low) = *setting;
        const double step = is_silent ? largest_step : pow(servo->target / level, 1 / exponent);
        next = fmin(*setting * fmin(fmax(step, 1 / largest_step), largest_step), servo->max_setting);
        if (too_low > 0 && isfinite(too_high) && (next <= too_low || next >= too_high))
            next = sqrt(too_low * too_high);
    }
    return true;
}
