#include "measurements/cmos/mistakes.h"

#include <gsl/gsl_sort.h>
#include <math.h>
#include <stdlib.h>

#include "measurements/cmos/colour.h"
#include "measurements/cmos/formulas.h"

/* Assumed. */
static const double least_band_share = 0.1; /* of the temporal variance */
static const double least_misfit_dn = 8;    /* of a gamma frame with the wrong partner */

static struct label file_of(const struct analysis *analysis, int scene)
{
    return audit_label(&analysis->scenes[scene].audit);
}

static void offer(struct analysis *analysis, struct measurement *result, double other,
                  const struct error *why)
{
    measurement_doubt(result, other, pool_text(&analysis->pool, why->message));
}

/* Those above the highest line that changes. The lowest of them was tried, though, if the codes run right up
 * to where it would have changed. */
static unsigned untried_lines(const struct camera_scene *ramp)
{
    const unsigned toggling = ramp->ever_set & ramp->ever_clear;
    unsigned next = 1;
    while (next <= toggling)
        next <<= 1;
    const bool is_tried = (ramp->ever_set & next) ? (ramp->lowest_code & toggling) == 0
                                                  : (ramp->highest_code & toggling) == toggling;
    return ~((is_tried ? next << 1 : next) - 1);
}

void cmos_doubt_ramp(struct analysis *analysis, int fault, struct measurement *result)
{
    struct error why = {0};
    const struct camera_scene *ramp = cmos_scene(analysis, SCENE_RAMP);
    const unsigned blamed = cmos_faulty_lines(analysis, ramp, fault);
    struct camera_scene all = *ramp;
    int witness = NO_SCENE;
    unsigned left = blamed;
    for (int id = 0; id < MAX_SCENES; id++) {
        const struct camera_scene *other = cmos_scene(analysis, id);
        all.ever_set |= other->ever_set;
        all.ever_clear |= other->ever_clear;
        for (int line = 0; line < DATA_LINES; line++)
            all.ever_unlike[line] |= other->ever_unlike[line];
        const unsigned still = left & cmos_faulty_lines(analysis, &all, fault);
        witness = still != left && witness == NO_SCENE ? id : witness;
        left = still;
    }
    const unsigned untried = blamed & untried_lines(ramp);
    left &= ~untried;
    if (__builtin_popcount(left) >= result->value)
        return;
    if (untried)
        error_format(
            &why,
            "%s spans only %u to %u, which does not try bit %d; add frames until it runs from dark to "
            "saturated",
            file_of(analysis, SCENE_RAMP).text, ramp->lowest_code, ramp->highest_code,
            __builtin_ctz(untried));
    else
        error_format(
            &why,
            "bit %d looks faulty in %s but works in %s, so the ramp is short or was saved with fewer "
            "bits; capture it from dark to saturated, and save it as the others are",
            __builtin_ctz(blamed & ~left), file_of(analysis, SCENE_RAMP).text,
            file_of(analysis, witness).text);
    offer(analysis, result, __builtin_popcount(left), &why);
}

/* Bands that the dark has too are not the lamp's. */
void cmos_doubt_lamp(struct analysis *analysis, int scene, struct measurement *result)
{
    struct error why = {0};
    const struct camera_scene *lit = cmos_scene(analysis, scene);
    const double bands = lit->band_variance - fmax(cmos_scene(analysis, SCENE_DARK)->band_variance, 0);
    const double share = bands / (lit->noise_counts * lit->noise_counts);
    if (!(share > least_band_share && share < 1))
        return;
    error_format(&why,
                 "%s has bands that move between frames and make %.0f %% of its noise power, so the light "
                 "flickers; use a DC lamp, or expose for whole mains periods, and capture it again",
                 file_of(analysis, scene).text, 100 * share);
    offer(analysis, result, result->value - 10 * log10(1 - share), &why);
}

static const double *read_as(const struct analysis *analysis, int file, int format)
{
    return cmos_scene(analysis, SCENE_FIRST_FORMAT + file)->means_as[format];
}

/* Gives each file the format in which it is nearest to the colour, and the worst distance. Infinite if two
 * take one format, as when the sensor ignores a register. */
static double assign_formats(const struct analysis *analysis, const double *colour, int *formats)
{
    unsigned taken = 0;
    double worst = 0;
    for (int file = 0; file < PROCESSED_FORMATS; file++) {
        double nearest = INFINITY;
        formats[file] = file;
        for (int format = 0; format < PROCESSED_FORMATS; format++) {
            double distance = 0;
            for (int component = COMPONENT_R; component <= COMPONENT_B; component++)
                distance =
                    fmax(distance, fabs(read_as(analysis, file, format)[component] - colour[component]));
            formats[file] = distance < nearest ? format : formats[file];
            nearest = fmin(nearest, distance);
        }
        taken |= 1U << formats[file];
        worst = fmax(worst, nearest);
    }
    return __builtin_popcount(taken) == PROCESSED_FORMATS ? worst : INFINITY;
}

void cmos_doubt_format_names(struct analysis *analysis, int unused, struct measurement *result)
{
    struct error why = {0};
    double least = result->value;
    (void)unused;
    for (int first = 0; first < PROCESSED_FORMATS; first++) {
        int formats[PROCESSED_FORMATS];
        const double worst = assign_formats(analysis, read_as(analysis, 0, first), formats);
        int file = 0;
        while (file < PROCESSED_FORMATS && formats[file] == file)
            file++;
        if (file == PROCESSED_FORMATS || worst >= least)
            continue;
        least = worst;
        error_format(&why,
                     "%s agrees with the other formats only when read as %s, so files are swapped; name each "
                     "for the format that was set, or capture them again",
                     file_of(analysis, SCENE_FIRST_FORMAT + file).text,
                     pixel_format_names[PIXELS_YUYV + formats[file]]);
    }
    if (least < result->value)
        offer(analysis, result, least, &why);
}

/* Each frame of gamma_on takes the partner that suits it best. A few may have lost theirs. */
void cmos_doubt_gamma_pairs(struct analysis *analysis, int unused, struct measurement *result)
{
    struct error why = {0};
    const int count = cmos_scene(analysis, SCENE_GAMMA_ON)->picture_count;
    double *errors = memory_zeroed(count, sizeof *errors);
    double displaced_error = INFINITY;
    (void)unused;
    for (int on = 0; on < count; on++) {
        const double own = cmos_gamma_pair_error(analysis, on, on);
        int partner = on;
        errors[on] = own;
        for (int off = 0; own > least_misfit_dn && off < count; off++) {
            const double error = cmos_gamma_pair_error(analysis, off, on);
            partner = error < errors[on] ? off : partner;
            errors[on] = fmin(errors[on], error);
        }
        if (own - errors[on] <= least_misfit_dn || errors[on] >= displaced_error)
            continue;
        displaced_error = errors[on];
        error_format(&why,
                     "%s is paired with %s but has the light of %s, so the frames are out of order or one is "
                     "missing; number both "
                     "scenes alike, with a pair at each level",
                     audit_frame_label(&analysis->scenes[SCENE_GAMMA_ON].audit, on).text,
                     audit_frame_label(&analysis->scenes[SCENE_GAMMA_OFF].audit, on).text,
                     audit_frame_label(&analysis->scenes[SCENE_GAMMA_OFF].audit, partner).text);
    }
    gsl_sort(errors, 1, count);
    const double paired = fmax(errors[count - 1 - count / 4], displaced_error);
    free(errors);
    if (paired < result->value)
        offer(analysis, result, paired, &why);
}

void cmos_doubt_exposure_names(struct analysis *analysis, int unused, struct measurement *result)
{
    struct error why = {0};
    const double swapped = cmos_exposure_error(analysis, SCENE_AE_HIGH, SCENE_AE_LOW);
    (void)unused;
    error_format(&why, "%s and %s are each at the other's target, so they are swapped; rename them",
                 file_of(analysis, SCENE_AE_LOW).text, file_of(analysis, SCENE_AE_HIGH).text);
    if (swapped < result->value)
        offer(analysis, result, swapped, &why);
}

void cmos_doubt_chart_placing(struct analysis *analysis, int unused, struct measurement *result)
{
    struct error why = {0};
    static const struct {
        struct chart_placing placing;
        const char *words;
    } mistakes[] = {
        {{.flip = FLIP_X}, "mirrored"},           {{.flip = FLIP_Y}, "upside down"},
        {{.flip = FLIP_XY}, "turned half round"}, {{.tiles_right = -1}, "too far left"},
        {{.tiles_right = 1}, "too far right"},    {{.tiles_down = -1}, "too high"},
        {{.tiles_down = 1}, "too low"},
    };
    double least = result->value;
    (void)unused;
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        const double error = cmos_chart_error(analysis, mistakes[i].placing);
        /* A chart that is in place reads a little differently in each part of its patches. */
        if (!(error < least && error < result->value / 2))
            continue;
        least = error;
        error_format(
            &why,
            "the chart in %s is %s; fill the frame with it, greys along the bottom with white at the "
            "left, and capture it again",
            file_of(analysis, SCENE_CHART_CORRECTED).text, mistakes[i].words);
    }
    if (least < result->value)
        offer(analysis, result, least, &why);
}
