#include "measurements/cis/formulas.h"

#include <gsl/gsl_fit.h>
#include <math.h>

#include "measurements/cis/bars.h"

/* The fitted stretch, in MTF windows: about nine pairs of the datasheet's bars. */
enum { FIT_WINDOWS = 4 };

static struct span effective(const struct analysis *analysis)
{
    return line_effective_pixels(&analysis->profile->line);
}

static const double *levels(const struct analysis *analysis, int scene)
{
    return analysis->scenes[scene].line.pixels;
}

struct summary {
    double min, max, mean;
};

/* Of each value less its origin, which may be NULL. All NAN if any value is. */
static struct summary summarise(const double *values, const double *origins, struct span pixels)
{
    struct summary summary = {INFINITY, -INFINITY, 0};
    for (int pixel = pixels.first; pixel < pixels.end; pixel++) {
        const double value = values[pixel] - (origins ? origins[pixel] : 0);
        summary.min = value < summary.min ? value : summary.min;
        summary.max = value > summary.max ? value : summary.max;
        summary.mean += value;
    }
    summary.mean /= span_length(pixels);
    return isnan(summary.mean) ? (struct summary){NAN, NAN, NAN} : summary;
}

static struct summary summarise_scene(const struct analysis *analysis, int scene)
{
    return summarise(levels(analysis, scene), NULL, effective(analysis));
}

/* The pixels of a scene, each less its dark level. */
static struct summary responses(const struct analysis *analysis, int colour, int take)
{
    return summarise(levels(analysis, cis_scene((enum led)colour, (enum cis_take)take)),
                     levels(analysis, SCENE_CIS_DARK), effective(analysis));
}

/* Of a test's value at each pixel. */
static struct summary summarise_test(void (*by_pixel)(const struct analysis *, int, double *),
                                     const struct analysis *analysis, int colour)
{
    struct pool pool = {0};
    double *values = pool_zeroed(&pool, effective(analysis).end, sizeof *values);
    by_pixel(analysis, colour, values);
    const struct summary summary = summarise(values, NULL, effective(analysis));
    pool_free(&pool);
    return summary;
}

static void fill_scaled(const struct analysis *analysis, int scene, double origin, double scale,
                        double *values)
{
    for (int pixel = effective(analysis).first; pixel < effective(analysis).end; pixel++)
        values[pixel] = (levels(analysis, scene)[pixel] - origin) * scale;
}

double *cis_percents_of_white(struct pool *pool, const struct analysis *analysis, enum led colour,
                              enum cis_take take)
{
    const struct span pixels = effective(analysis);
    const double *dark = levels(analysis, SCENE_CIS_DARK);
    const double *white = levels(analysis, cis_scene(colour, TAKE_WHITE));
    const double *scene = levels(analysis, cis_scene(colour, take));
    double *percents = pool_zeroed(pool, pixels.end, sizeof *percents);
    for (int pixel = pixels.first; pixel < pixels.end; pixel++)
        percents[pixel] = percent(scene[pixel] - dark[pixel], white[pixel] - dark[pixel]);
    return percents;
}

double cis_take_response(const struct analysis *analysis, enum led colour, enum cis_take take)
{
    return responses(analysis, (int)colour, (int)take).mean;
}

double cis_bar_mean_percent(const struct analysis *analysis, enum led colour)
{
    return percent(cis_take_response(analysis, colour, TAKE_MTF),
                   cis_take_response(analysis, colour, TAKE_WHITE));
}

double cis_dark_reference(const struct analysis *analysis, int unused)
{
    (void)unused;
    return analysis->scenes[SCENE_CIS_DARK].line.dref;
}

void cis_dark_by_pixel(const struct analysis *analysis, int unused, double *values)
{
    (void)unused;
    fill_scaled(analysis, SCENE_CIS_DARK, 0, 1, values);
}

void cis_dark_uniformity_by_pixel(const struct analysis *analysis, int unused, double *values)
{
    fill_scaled(analysis, SCENE_CIS_DARK, cis_dark_minimum(analysis, unused), 1, values);
}

void cis_dark_ratio_by_pixel(const struct analysis *analysis, int colour, double *values)
{
    fill_scaled(analysis, SCENE_CIS_DARK, cis_dark_minimum(analysis, 0),
                1 / cis_white_maximum(analysis, colour), values);
}

void cis_white_by_pixel(const struct analysis *analysis, int colour, double *values)
{
    fill_scaled(analysis, cis_scene((enum led)colour, TAKE_WHITE), cis_dark_minimum(analysis, 0), 1, values);
}

void cis_white_uniformity_by_pixel(const struct analysis *analysis, int colour, double *values)
{
    const double *white = levels(analysis, cis_scene((enum led)colour, TAKE_WHITE));
    const double most = cis_peak_response(analysis, colour);
    for (int pixel = effective(analysis).first; pixel < effective(analysis).end; pixel++)
        values[pixel] = percent(most - (white[pixel] - levels(analysis, SCENE_CIS_DARK)[pixel]), most);
}

double cis_dark_minimum(const struct analysis *analysis, int unused)
{
    (void)unused;
    return summarise_scene(analysis, SCENE_CIS_DARK).min;
}

/* Ud = Vdmax - Vdmin. */
double cis_dark_uniformity(const struct analysis *analysis, int unused)
{
    const struct summary dark = summarise_scene(analysis, SCENE_CIS_DARK);
    (void)unused;
    return dark.max - dark.min;
}

/* Vpmax = MAX[Vp(n)], above Vdmin like every other parameter. */
double cis_white_maximum(const struct analysis *analysis, int colour)
{
    return summarise_scene(analysis, cis_scene((enum led)colour, TAKE_WHITE)).max -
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

/* Gives a window's swing to each of its pixels that has had no lower. */
static void lower_to(double *values, struct span window, double swing)
{
    for (int pixel = window.first; pixel < window.end; pixel++)
        values[pixel] = swing < values[pixel] || isnan(swing) ? swing : values[pixel];
}

static void fill_infinite(struct span pixels, double *values)
{
    for (int pixel = pixels.first; pixel < pixels.end; pixel++)
        values[pixel] = INFINITY;
}

void cis_mtf_by_pixel(const struct analysis *analysis, int colour, double *values)
{
    struct pool pool = {0};
    const struct span pixels = effective(analysis);
    const double *percents = cis_percents_of_white(&pool, analysis, (enum led)colour, TAKE_MTF);
    fill_infinite(pixels, values);
    for (struct span window = {pixels.first, pixels.first + analysis->profile->method.mtf_window_px};
         window.end <= pixels.end; window.first++, window.end++) {
        const struct summary bars = summarise(percents, NULL, window);
        lower_to(values, window, bars.max - bars.min);
    }
    pool_free(&pool);
}

/* MTF = MIN[(Vmax - Vmin) / VEp], over every window of a few pixels. */
double cis_mtf_percent(const struct analysis *analysis, int colour)
{
    return summarise_test(cis_mtf_by_pixel, analysis, colour).min;
}

/* The lens and the target each have a tolerance, so the frequency is the one that the bars show, if they show
 * one. */
void cis_mtf_fit_by_pixel(const struct analysis *analysis, int colour, double *values)
{
    struct pool pool = {0};
    const struct method_settings *method = &analysis->profile->method;
    const struct span pixels = effective(analysis);
    const double *percents = cis_percents_of_white(&pool, analysis, (enum led)colour, TAKE_MTF);
    const double shown = analysis->scenes[cis_scene((enum led)colour, TAKE_MTF)].line.bar_cycles_per_px;
    const double stated =
        isnan(method->mtf_cycles_per_px) ? 2.0 / method->mtf_window_px : method->mtf_cycles_per_px;
    const int length = (int)fmin(FIT_WINDOWS * method->mtf_window_px, span_length(pixels));
    fill_infinite(pixels, values);
    for (int next = pixels.first, end = 0; end < pixels.end; next += length / 2) {
        end = next + length < pixels.end ? next + length : pixels.end;
        const struct span window = {end - length, end};
        lower_to(values, window, bars_fit_swing(percents, window, shown > 0 ? shown : stated));
    }
    pool_free(&pool);
}

/* A sine's crests seldom fall on pixels, so a window's own extremes read low. A fit does not. */
double cis_mtf_fit_percent(const struct analysis *analysis, int colour)
{
    return summarise_test(cis_mtf_fit_by_pixel, analysis, colour).min;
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

void cis_linearity_by_pixel(const struct analysis *analysis, int colour, double *values)
{
    struct pool pool = {0};
    const struct span pixels = effective(analysis);
    for (int take = TAKE_HALF; take <= TAKE_EIGHTH; take++) {
        const double *percents =
            cis_percents_of_white(&pool, analysis, (enum led)colour, (enum cis_take)take);
        const double mean = summarise(percents, NULL, pixels).mean;
        for (int pixel = pixels.first; pixel < pixels.end; pixel++) {
            const double departure = fabs(percents[pixel] - mean);
            values[pixel] = take > TAKE_HALF && values[pixel] > departure ? values[pixel] : departure;
        }
    }
    pool_free(&pool);
}

/* LU = |Dave - Dextreme|, at the worst of the three reduced on-times. */
double cis_linearity_uniformity_percent(const struct analysis *analysis, int colour)
{
    return summarise_test(cis_linearity_by_pixel, analysis, colour).max;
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
