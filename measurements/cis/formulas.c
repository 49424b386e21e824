#include "measurements/cis/formulas.h"

#include <gsl/gsl_fit.h>
#include <math.h>

static struct span effective(const struct analysis *analysis)
{
    return line_effective_pixels(&analysis->profile->line);
}

static double level(const struct analysis *analysis, int scene, int pixel)
{
    return analysis->scenes[scene].line.pixels[pixel];
}

/* A pixel of a scene, less its dark level. */
static double cis_response(const struct analysis *analysis, int scene, int pixel)
{
    return level(analysis, scene, pixel) - level(analysis, SCENE_CIS_DARK, pixel);
}

/* After dark and white correction. */
static double percent_of_white(const struct analysis *analysis, int scene, int pixel)
{
    const int white = cis_scene(analysis->plan->scenes[scene].setup.led, TAKE_WHITE);
    return percent(cis_response(analysis, scene, pixel), cis_response(analysis, white, pixel));
}

struct summary {
    double min, max, mean;
};

/* All NAN if any pixel's value is. */
static struct summary summarise(double (*value_of)(const struct analysis *, int, int),
                                const struct analysis *analysis, int scene, struct span pixels)
{
    struct summary summary = {INFINITY, -INFINITY, 0};
    for (int pixel = pixels.first; pixel < pixels.end; pixel++) {
        const double value = value_of(analysis, scene, pixel);
        if (isnan(value))
            return (struct summary){NAN, NAN, NAN};
        summary.min = value < summary.min ? value : summary.min;
        summary.max = value > summary.max ? value : summary.max;
        summary.mean += value;
    }
    summary.mean /= pixels.end - pixels.first;
    return summary;
}

static struct summary responses(const struct analysis *analysis, int colour, int take)
{
    return summarise(cis_response, analysis, cis_scene((enum led)colour, (enum cis_take)take),
                     effective(analysis));
}

double cis_dark_minimum(const struct analysis *analysis, int unused)
{
    (void)unused;
    return summarise(level, analysis, SCENE_CIS_DARK, effective(analysis)).min;
}

/* Ud = Vdmax - Vdmin. */
double cis_dark_uniformity(const struct analysis *analysis, int unused)
{
    const struct summary dark = summarise(level, analysis, SCENE_CIS_DARK, effective(analysis));
    (void)unused;
    return dark.max - dark.min;
}

/* Vpmax = MAX[Vp(n)], above Vdmin like every other parameter. */
double cis_white_maximum(const struct analysis *analysis, int colour)
{
    return summarise(level, analysis, cis_scene((enum led)colour, TAKE_WHITE), effective(analysis)).max -
           cis_dark_minimum(analysis, 0);
}

double cis_dark_uniformity_ratio(const struct analysis *analysis, int colour)
{
    return ratio(cis_dark_uniformity(analysis, 0), cis_white_maximum(analysis, colour));
}

double cis_mean_response(const struct analysis *analysis, int colour)
{
    return responses(analysis, colour, TAKE_WHITE).mean;
}

double cis_peak_response(const struct analysis *analysis, int colour)
{
    return responses(analysis, colour, TAKE_WHITE).max;
}

/* UEp = (VEpmax - VEpmin) / VEpmax. */
double cis_white_uniformity_percent(const struct analysis *analysis, int colour)
{
    const struct summary white = responses(analysis, colour, TAKE_WHITE);
    return percent(white.max - white.min, white.max);
}

/* MTF = MIN[(Vmax - Vmin) / VEp], over every window of a few pixels. */
double cis_mtf_percent(const struct analysis *analysis, int colour)
{
    const struct span pixels = effective(analysis);
    const int window = analysis->profile->method.mtf_window_px;
    double least = INFINITY;
    for (int first = pixels.first; first + window <= pixels.end; first++) {
        const struct summary bars =
            summarise(percent_of_white, analysis, cis_scene((enum led)colour, TAKE_MTF),
                      (struct span){first, first + window});
        if (isnan(bars.mean))
            return NAN;
        least = fmin(least, bars.max - bars.min);
    }
    return least;
}

/* The slope of log signal on log on-time. */
double cis_gamma(const struct analysis *analysis, int colour)
{
    enum { POINTS = TAKE_EIGHTH + 1 };
    double log_time[POINTS];
    double log_signal[POINTS];
    for (int take = 0; take < POINTS; take++) {
        log_time[take] = -take;
        log_signal[take] = log2(responses(analysis, colour, take).mean);
    }
    double intercept = 0;
    double slope = 0;
    double spread[4];
    gsl_fit_linear(log_time, 1, log_signal, 1, POINTS, &intercept, &slope, &spread[0], &spread[1], &spread[2],
                   &spread[3]);
    return slope;
}

/* LU = |Dave - Dextreme|, at the worst of the three reduced on-times. */
double cis_linearity_uniformity_percent(const struct analysis *analysis, int colour)
{
    double worst = 0;
    for (int take = TAKE_HALF; take <= TAKE_EIGHTH; take++) {
        const struct summary corrected =
            summarise(percent_of_white, analysis, cis_scene((enum led)colour, (enum cis_take)take),
                      effective(analysis));
        if (isnan(corrected.mean))
            return NAN;
        worst = fmax(worst, fmax(corrected.max - corrected.mean, corrected.mean - corrected.min));
    }
    return worst;
}

double cis_balance_percent(const struct analysis *analysis, int unused)
{
    struct extent means = {INFINITY, -INFINITY};
    (void)unused;
    for (int colour = 0; colour < LED_COUNT; colour++) {
        const double mean = cis_mean_response(analysis, colour);
        means = (struct extent){fmin(means.min, mean), fmax(means.max, mean)};
    }
    return percent(means.max - means.min, means.max);
}
