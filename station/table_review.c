#include "station/table_review.h"

#include <gsl/gsl_statistics.h>
#include <math.h>

#include "base/parallel.h"

enum { DARK_SAMPLES = 4093 }; /* a prime, so that they fall in every plane */

struct witnesses {
    const struct inspection *inspection;
    struct analysis *analysis;
    int scenes[MAX_SCENES];
};

/* No brighter than the dark scene, however many hot pixels that has. The tables do not rest on a stated
 * black, so one that is brighter is no cause to refuse them. */
static double black_counts_of(const struct signal *signal, const struct pixel_table *table)
{
    double (*darker)(double, double) = signal->inverted ? fmax : fmin;
    const size_t pixels = (size_t)table->width * table->height;
    double samples[DARK_SAMPLES];
    for (size_t i = 0; i < DARK_SAMPLES; i++) {
        const size_t pixel = i * pixels / DARK_SAMPLES;
        samples[i] = table->dark[pixel];
    }
    const double mean = gsl_stats_mean(samples, 1, DARK_SAMPLES);
    return darker(signal->black_counts, darker(mean, gsl_stats_median(samples, 1, DARK_SAMPLES)));
}

/* The tables' own scenes have been read already, and any other that cannot be read is just no witness. */
static void add_witness(void *context, size_t index)
{
    struct witnesses *witnesses = context;
    const int scene = witnesses->scenes[index];
    struct scene_frames frames;
    struct error unused;
    if (attendant_wants_abort(witnesses->inspection->attendant))
        return;
    inspection_frames(witnesses->inspection, scene, &frames);
    frames.files.digests = NULL;
    if (!analysis_add_scene(witnesses->analysis, scene, frames.source, frames.headers.conditions, &unused))
        analysis_drop_scene(witnesses->analysis, scene);
    image_files_close(&frames.files);
}

static void add_witnesses(const struct inspection *inspection, struct analysis *analysis, bool are_black)
{
    struct witnesses witnesses = {.inspection = inspection, .analysis = analysis};
    size_t count = 0;
    for (int scene = 0; scene < MAX_SCENES; scene++) {
        const struct scene_spec *spec = &analysis->plan->scenes[scene];
        if (inspection_has_scene(inspection, scene) && !spec->is_series && spec->is_black == are_black)
            witnesses.scenes[count++] = scene;
    }
    parallel_for(count, add_witness, &witnesses);
}

static bool is_undoubted(struct analysis *analysis, scene_set used, struct error *error)
{
    const char *fault = analysis_fault(analysis);
    if (fault)
        return FAIL(error, "%s", fault);
    for (int scene = 0; scene < MAX_SCENES; scene++)
        if (used & SCENE(scene) && analysis->scenes[scene].doubt.message[0])
            return FAIL(error, "%s", analysis->scenes[scene].doubt.message);
    return true;
}

bool table_review(const struct inspection *inspection, scene_set used, const struct pixel_table *table,
                  struct error *error)
{
    struct signal signal = inspection->capture.signal;
    signal.black_counts = black_counts_of(&signal, table);
    if (isnan(signal.dref_counts))
        signal.dref_counts = 0;
    struct analysis *analysis = analysis_create(&inspection->recipe->plan, &signal);
    add_witnesses(inspection, analysis, true);
    add_witnesses(inspection, analysis, false);
    const bool ok = is_undoubted(analysis, used, error);
    analysis_free(analysis);
    return ok;
}
