#include "measurements/emva/emva.h"

#include <gsl/gsl_fit.h>
#include <gsl/gsl_statistics.h>
#include <math.h>
#include <stdlib.h>

const struct emva_test emva_tests[EMVA_VALUES] = {
    {{"K", "DN/e-", 5000}, "system gain"},
    {{"QE", "%", 5010}, "quantum efficiency"},
    {{"R", "DN/p", 5020}, "responsivity"},
    {{"sigma_d", "e-", 5100}, "temporal dark noise"},
    {{"sigma_y_dark", "DN", 5110}, "the same at the output"},
    {{"u_e_sat", "e-", 5200}, "saturation capacity"},
    {{"u_p_sat", "p", 5210}, "the same in photons"},
    {{"u_e_min", "e-", 5220}, "sensitivity threshold"},
    {{"u_p_min", "p", 5230}, "the same in photons"},
    {{"SNR_max", "", 5300}, "greatest signal-to-noise ratio"},
    {{"SNR_max_dB", "dB", 5310}, "the same in decibels"},
    {{"DR", "", 5320}, "dynamic range"},
    {{"DR_dB", "dB", 5330}, "the same in decibels"},
    {{"LE_min", "%", 5400}, "least linearity error"},
    {{"LE_max", "%", 5410}, "greatest linearity error"},
    {{"DSNU1288", "e-", 5500}, "dark signal non-uniformity"},
    {{"DSNU1288_col", "e-", 5510}, "its part from columns"},
    {{"DSNU1288_row", "e-", 5520}, "its part from rows"},
    {{"DSNU1288_pixel", "e-", 5530}, "its part from pixels"},
    {{"PRNU1288", "%", 5600}, "photo-response non-uniformity"},
    {{"PRNU1288_col", "%", 5610}, "its part from columns"},
    {{"PRNU1288_row", "%", 5620}, "its part from rows"},
    {{"PRNU1288_pixel", "%", 5630}, "its part from pixels"},
    {{"u_I_mean", "e-/s", 5700}, "dark current, from the mean"},
    {{"u_I_var", "e-/s", 5710}, "dark current, from the variance"},
};

static const double least_dark_variance_dn2 = 0.24;
static const double linear_share = 0.7; /* of saturation */
static const double quantisation_variance_dn2 = 1.0 / 12;

/* A column for each quantity, as the fits take them. */
struct columns {
    double *exposure_s, *photons, *signal, *shot_variance, *dark_mean, *dark_variance, *weights;
};

double emva_signal_dn(const struct emva_point *point)
{
    return point->bright.mean - point->dark.mean;
}

double emva_linearity_error_percent(const struct emva *emva, const struct emva_point *point)
{
    const double line = emva->linear_offset_dn + emva->linear_slope_dn * point->photons;
    return 100 * (emva_signal_dn(point) - line) / line;
}

static int peak_at_or_below(const struct emva_point *points, int start)
{
    int peak = start;
    for (int i = peak - 1; i >= 0 && i >= peak - 2; i--)
        if (points[i].bright.variance >= points[peak].bright.variance)
            peak = i;
    return peak;
}

/* The variance's peak, sought from the bright end so that a spike lower down cannot pass for it. A sweep that
 * runs far into saturation has a floor of noise there, whose ripples are passed over. */
static int find_saturation(const struct emva *emva)
{
    const struct emva_point *points = emva->points;
    const int peak = peak_at_or_below(points, emva->point_count - 1);
    for (int i = peak - 1; i > 0; i--)
        if (fmin(points[i].bright.variance, points[i - 1].bright.variance) > 2 * points[peak].bright.variance)
            return peak_at_or_below(points, i);
    return peak;
}

/* One past the last point whose signal is at most that share of saturation. */
static int end_at_share(const struct emva *emva, const double *signal, double share)
{
    int end = emva->point_count;
    while (end > 0 && signal[end - 1] > share * signal[emva->saturation])
        end--;
    return end;
}

static double positive_slope_through_zero(const double *x, const double *y, int count)
{
    double slope = NAN;
    double unused[2];
    if (count > 0)
        gsl_fit_mul(x, 1, y, 1, count, &slope, &unused[0], &unused[1]);
    return slope > 0 ? slope : NAN;
}

static void fit_linearity(struct emva *emva, const struct columns *columns)
{
    int first = 0;
    double unused[4];
    while (first < emva->point_count && columns->signal[first] < 0.05 * columns->signal[emva->saturation])
        first++;
    emva->linearity_first = first;
    emva->linearity_end = end_at_share(emva, columns->signal, 0.95);
    if (emva->linearity_end - first < 3) /* any two points lie on a line */
        return;
    gsl_fit_wlinear(columns->photons + first, 1, columns->weights + first, 1, columns->signal + first, 1,
                    emva->linearity_end - first, &emva->linear_offset_dn, &emva->linear_slope_dn, &unused[0],
                    &unused[1], &unused[2], &unused[3]);
    for (int i = first; i < emva->linearity_end; i++) {
        emva->values[EMVA_LE_MIN] =
            fmin(emva->values[EMVA_LE_MIN], emva_linearity_error_percent(emva, &emva->points[i]));
        emva->values[EMVA_LE_MAX] =
            fmax(emva->values[EMVA_LE_MAX], emva_linearity_error_percent(emva, &emva->points[i]));
    }
}

struct line_fit {
    double offset, slope, slope_error;
};

static struct line_fit fit_line(const double *x, const double *y, size_t count)
{
    struct line_fit fit;
    double unused[3];
    gsl_fit_linear(x, 1, y, 1, count, &fit.offset, &fit.slope, &unused[0], &unused[1], &fit.slope_error,
                   &unused[2]);
    fit.slope_error = count > 2 ? sqrt(fit.slope_error) : 0;
    return fit;
}

static int count_exposures(const struct emva *emva)
{
    int exposures = 1;
    for (int i = 1; i < emva->point_count; i++)
        exposures += emva->points[i].exposure_ns != emva->points[i - 1].exposure_ns;
    return exposures;
}

static double dark_variance_at_no_exposure(const struct emva *emva, const struct columns *columns)
{
    const double variance =
        count_exposures(emva) > 2
            ? fit_line(columns->exposure_s, columns->dark_variance, emva->point_count).offset
            : columns->dark_variance[0];
    return fmax(variance, least_dark_variance_dn2);
}

/* Adds the extra darks to the columns, leaving out any so long that they near saturation. */
static void fit_dark_current(struct emva *emva, const struct columns *columns)
{
    const double gain = emva->values[EMVA_K];
    const double highest_dn = columns->dark_mean[0] + linear_share * columns->signal[emva->saturation];
    int count = emva->point_count;
    for (struct emva_dark *dark = emva->extra_darks; dark < emva->extra_darks + emva->extra_dark_count;
         dark++) {
        dark->is_fitted = dark->pair.mean <= highest_dn;
        if (!dark->is_fitted)
            continue;
        columns->exposure_s[count] = dark->exposure_ns * 1e-9;
        columns->dark_mean[count] = dark->pair.mean;
        columns->dark_variance[count++] = dark->pair.variance;
    }
    if (count == emva->point_count && count_exposures(emva) <= 2)
        return;
    const struct line_fit of_mean = fit_line(columns->exposure_s, columns->dark_mean, count);
    const struct line_fit of_variance = fit_line(columns->exposure_s, columns->dark_variance, count);
    emva->dark_slope_dn_per_s = of_mean.slope;
    emva->dark_slope_error_dn_per_s = of_mean.slope_error;
    emva->dark_span_s =
        gsl_stats_max(columns->exposure_s, 1, count) - gsl_stats_min(columns->exposure_s, 1, count);
    emva->values[EMVA_U_I_MEAN] = of_mean.slope / gain;
    emva->values[EMVA_U_I_VAR] = of_variance.slope >= 0 ? of_variance.slope / (gain * gain) : NAN;
}

static void rate_non_uniformity(struct emva *emva)
{
    const struct emva_spatial *dark = emva->dark_stack;
    const struct emva_spatial *bright = emva->bright_stack;
    if (!dark)
        return;
    const double in_dark[] = {dark->variance, dark->column_variance, dark->row_variance,
                              dark->pixel_variance};
    for (size_t part = 0; part < COUNT_OF(in_dark); part++)
        emva->values[EMVA_DSNU + part] = sqrt(in_dark[part]) / emva->values[EMVA_K];
    if (!bright || bright->mean <= dark->mean)
        return;
    const double in_light[] = {bright->variance, bright->column_variance, bright->row_variance,
                               bright->pixel_variance};
    for (size_t part = 0; part < COUNT_OF(in_dark); part++)
        emva->values[EMVA_PRNU + part] =
            100 * sqrt(in_light[part] - in_dark[part]) / (bright->mean - dark->mean);
}

void emva_evaluate(struct emva *emva)
{
    const size_t count = emva->point_count + emva->extra_dark_count;
    double *all = memory_zeroed(7 * count, sizeof *all);
    const struct columns columns = {all,
                                    all + count,
                                    all + 2 * count,
                                    all + 3 * count,
                                    all + 4 * count,
                                    all + 5 * count,
                                    all + 6 * count};
    double *value = emva->values;
    for (int i = 0; i < emva->point_count; i++) {
        const struct emva_point *point = &emva->points[i];
        columns.exposure_s[i] = point->exposure_ns * 1e-9;
        columns.photons[i] = point->photons;
        columns.signal[i] = emva_signal_dn(point);
        columns.shot_variance[i] = point->bright.variance - point->dark.variance;
        columns.dark_mean[i] = point->dark.mean;
        columns.dark_variance[i] = point->dark.variance;
        columns.weights[i] = 1 / (columns.signal[i] * columns.signal[i]);
    }
    for (int i = 0; i < EMVA_VALUES; i++)
        value[i] = NAN;
    emva->saturation = find_saturation(emva);
    emva->sensitivity_end = end_at_share(emva, columns.signal, linear_share);
    value[EMVA_R] = positive_slope_through_zero(columns.photons, columns.signal, emva->sensitivity_end);
    value[EMVA_K] = positive_slope_through_zero(columns.signal, columns.shot_variance, emva->sensitivity_end);
    const double efficiency = value[EMVA_R] / value[EMVA_K];
    const double dark_variance = dark_variance_at_no_exposure(emva, &columns);
    value[EMVA_QE] = 100 * efficiency;
    value[EMVA_SIGMA_Y_DARK] = sqrt(dark_variance);
    value[EMVA_SIGMA_D] = sqrt(dark_variance - quantisation_variance_dn2) / value[EMVA_K];
    value[EMVA_U_P_SAT] = columns.photons[emva->saturation];
    value[EMVA_U_E_SAT] = efficiency * value[EMVA_U_P_SAT];
    value[EMVA_U_E_MIN] = value[EMVA_SIGMA_Y_DARK] / value[EMVA_K] + 0.5;
    value[EMVA_U_P_MIN] = value[EMVA_U_E_MIN] / efficiency;
    value[EMVA_SNR_MAX] = sqrt(value[EMVA_U_E_SAT]);
    value[EMVA_SNR_MAX_DB] = 20 * log10(value[EMVA_SNR_MAX]);
    value[EMVA_DR] = value[EMVA_U_P_SAT] / value[EMVA_U_P_MIN];
    value[EMVA_DR_DB] = 20 * log10(value[EMVA_DR]);
    fit_dark_current(emva, &columns);
    fit_linearity(emva, &columns);
    rate_non_uniformity(emva);
    free(all);
}
