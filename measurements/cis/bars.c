#include "measurements/cis/bars.h"

#include <gsl/gsl_fft_real.h>
#include <gsl/gsl_statistics.h>
#include <math.h>

/* The padding spreads a stretch's spectrum out, so that its peak can be placed. */
enum { STRETCH_PX = 64, PADDED_PX = 128 };

/* Assumed: a frequency stands out if its sine is this high, and has this much of the stretch's variance. */
static const double least_swing_percent = 3;
static const double least_variance_share = 0.4;

static double power_at(const double spectrum[PADDED_PX], int bin)
{
    if (bin > PADDED_PX / 2)
        bin = PADDED_PX - bin;
    const bool is_real = bin == 0 || bin == PADDED_PX / 2;
    return spectrum[bin] * spectrum[bin] +
           (is_real ? 0 : spectrum[PADDED_PX - bin] * spectrum[PADDED_PX - bin]);
}

static struct bars bars_in(const double *percents, struct span pixels)
{
    const int count = span_length(pixels);
    const double mean = gsl_stats_mean(percents + pixels.first, 1, count);
    double spectrum[PADDED_PX] = {0};
    double variance = 0;
    for (int i = 0; i < count; i++) {
        spectrum[i] = percents[pixels.first + i] - mean;
        variance += spectrum[i] * spectrum[i] / count;
    }
    gsl_fft_real_radix2_transform(spectrum, 1, PADDED_PX);
    /* Under two cycles in a stretch is shading, not bars. */
    int peak = 2 * PADDED_PX / STRETCH_PX;
    for (int bin = peak; bin <= PADDED_PX / 2; bin++)
        peak = power_at(spectrum, bin) > power_at(spectrum, peak) ? bin : peak;
    const double around[] = {sqrt(power_at(spectrum, peak - 1)), sqrt(power_at(spectrum, peak)),
                             sqrt(power_at(spectrum, peak + 1))};
    const double swing = 4 * around[1] / count;
    if (!(swing > least_swing_percent && swing * swing / 8 > least_variance_share * variance) ||
        around[0] > around[1])
        return (struct bars){.pixels = pixels, .cycles_per_px = NAN};
    const double offset = (around[2] - around[0]) / (2 * (2 * around[1] - around[0] - around[2]));
    return (struct bars){
        .pixels = pixels, .cycles_per_px = (peak + offset) / PADDED_PX, .swing_percent = swing};
}

struct bar_survey bars_survey(struct pool *pool, const double *percents, struct span pixels)
{
    const int length = span_length(pixels) < STRETCH_PX ? span_length(pixels) : STRETCH_PX;
    const int count = (span_length(pixels) + length - 1) / length;
    struct bar_survey survey = {.stretches = pool_zeroed(pool, count, sizeof *survey.stretches),
                                .count = count};
    double *frequencies = pool_zeroed(pool, count, sizeof *frequencies);
    int found = 0;
    for (int i = 0; i < count; i++) {
        const int first = i + 1 < count ? pixels.first + i * length : pixels.end - length;
        survey.stretches[i] = bars_in(percents, (struct span){first, first + length});
        if (!isnan(survey.stretches[i].cycles_per_px))
            frequencies[found++] = survey.stretches[i].cycles_per_px;
    }
    survey.cycles_per_px = found ? gsl_stats_median(frequencies, 1, found) : NAN;
    return survey;
}

double bars_fit_swing(const double *percents, struct span pixels, double cycles_per_px)
{
    /* About the middle the cosine is even and the sine odd, so each can be fitted by itself. */
    const double count = span_length(pixels);
    const double turn[] = {cos(2 * M_PI * cycles_per_px), sin(2 * M_PI * cycles_per_px)};
    double wave[] = {cos(M_PI * cycles_per_px * (count - 1)), -sin(M_PI * cycles_per_px * (count - 1))};
    double sums[2] = {0};
    double squares[2] = {0};
    double products[2] = {0};
    double total = 0;
    for (int pixel = pixels.first; pixel < pixels.end; pixel++) {
        total += percents[pixel];
        for (int i = 0; i < 2; i++) {
            sums[i] += wave[i];
            squares[i] += wave[i] * wave[i];
            products[i] += wave[i] * percents[pixel];
        }
        const double cosine = wave[0] * turn[0] - wave[1] * turn[1];
        wave[1] = wave[1] * turn[0] + wave[0] * turn[1];
        wave[0] = cosine;
    }
    double amplitudes[2] = {0};
    for (int i = 0; i < 2; i++) {
        const double spread = squares[i] - sums[i] * sums[i] / count;
        if (spread > count / 20) /* at half a cycle a pixel, one of the two is zero at every pixel */
            amplitudes[i] = (products[i] - sums[i] * total / count) / spread;
    }
    return 2 * hypot(amplitudes[0], amplitudes[1]);
}
