/* A cosmic ray in one repeat leaves a bright track in their mean, or a dim one in each scene that the mean is
 * subtracted from. Neither is the sensor's flaw. */
#include <math.h>
#include <stdlib.h>

#include "measurements/area/findings.h"
#include "measurements/area/scatter.h"
#include "measurements/calibration/pixels.h"

enum { BLACK_SAMPLES = 63 };

/* A finding stands if this much of it is left without the odd frames. */
static const double lasting_share = 0.5;

static double contrast_per_count(const struct relief *relief, struct place place)
{
    return relief->task->units_per_count / relief_scale(relief, relief_shading(relief, place));
}

/* How far a pixel of the black frame is above others of its plane, taken from all over it. */
static double black_excess_counts(const struct relief *relief, struct place place)
{
    const struct black_frame *black = relief->task->black_frame;
    const struct zones *zones = &relief->grid->zones;
    double others[BLACK_SAMPLES];
    for (int i = 0; i < BLACK_SAMPLES; i++) {
        const int x = i * (zones->x.pixels / TILE_WIDTH) / BLACK_SAMPLES * TILE_WIDTH + place.x % TILE_WIDTH;
        const int y = i * 5 % BLACK_SAMPLES * (zones->y.pixels / zones->tile_height) / BLACK_SAMPLES *
                          zones->tile_height +
                      place.y % zones->tile_height;
        others[i] = ((const float *)frame_row(&black->frame, black->layout.top + y))[black->layout.left + x];
    }
    const float *row = frame_row(&black->frame, black->layout.top + place.y);
    return row[black->layout.left + place.x] - scatter_median(others, BLACK_SAMPLES);
}

/* Whether the scene's own frames are even there, and only the black scene is not. */
static bool is_in_black_alone(const struct relief *relief, const struct finding *finding)
{
    if (!relief->task->black_frame || finding->contrast > 0 || finding->witness_count == 0)
        return false;
    double own[MAX_WITNESSES];
    for (int i = 0; i < finding->witness_count; i++) {
        const struct place place = finding->witnesses[i];
        own[i] = relief_contrast(relief, place) +
                 black_excess_counts(relief, place) * contrast_per_count(relief, place);
    }
    return fabs(scatter_median(own, finding->witness_count)) < lasting_share * -finding->contrast;
}

static bool needs_a_look(const struct finding *finding)
{
    return finding->contrast > 0 && finding->witness_count > 0;
}

/* Each witness's counts in each repeat. */
struct testimony {
    const struct findings *findings;
    const struct relief *relief;
    size_t repeats;
    double *counts; /* [finding][witness][repeat] */
};

static double *counts_of(const struct testimony *testimony, size_t finding, int witness)
{
    return testimony->counts + (finding * MAX_WITNESSES + witness) * testimony->repeats;
}

static void take_row(const struct testimony *testimony, size_t repeat, int y, const float *row, double sign)
{
    for (size_t i = 0; i < testimony->findings->count; i++) {
        const struct finding *finding = &testimony->findings->items[i];
        if (y < finding->box.y || y >= finding->box.y + finding->box.height)
            continue;
        for (int witness = 0; witness < finding->witness_count; witness++)
            if (finding->witnesses[witness].y == y)
                counts_of(testimony, i, witness)[repeat] = sign * row[finding->witnesses[witness].x];
    }
}

static bool read_repeat(const struct testimony *testimony, const struct average *average, size_t repeat,
                        struct error *error)
{
    struct frame_stream *stream = NULL;
    if (!average->source->next(average->source, &stream, error))
        return false;
    if (!stream)
        return FAIL(error, "%s lost a repeat while it was read; inspect it again", average->name);
    struct pixel_reader reader;
    bool ok = pixel_reader_open(&reader, stream, testimony->relief->task->profile, average->signal, error);
    for (int i = 0; ok && i < reader.height; i++) {
        int y = 0;
        const float *row = pixel_reader_row(&reader, &y, error);
        ok = row != NULL;
        if (ok)
            take_row(testimony, repeat, y, row, average->signal->inverted ? -1 : 1);
    }
    ok = ok && pixel_reader_finish(&reader, error);
    pixel_reader_close(&reader, NULL);
    return ok;
}

static int ascending(const void *first, const void *second)
{
    const double a = *(const double *)first;
    const double b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Whether more than half of the repeats show it. */
static bool lasts(const struct testimony *testimony, size_t index)
{
    const struct finding *finding = &testimony->findings->items[index];
    double lasting[MAX_WITNESSES];
    for (int witness = 0; witness < finding->witness_count; witness++) {
        const struct place place = finding->witnesses[witness];
        double *counts = counts_of(testimony, index, witness);
        double mean = 0;
        for (size_t repeat = 0; repeat < testimony->repeats; repeat++)
            mean += counts[repeat] / (double)testimony->repeats;
        qsort(counts, testimony->repeats, sizeof *counts, ascending);
        lasting[witness] =
            relief_contrast(testimony->relief, place) -
            (mean - counts[(testimony->repeats - 1) / 2]) * contrast_per_count(testimony->relief, place);
    }
    return scatter_median(lasting, finding->witness_count) >= lasting_share * finding->contrast;
}

bool findings_drop_transients(struct findings *findings, const struct relief *relief,
                              const struct average *average, struct error *error)
{
    struct testimony testimony = {.findings = findings, .relief = relief};
    for (size_t i = 0; i < findings->count; i++)
        if (average->frame_count > 1 && needs_a_look(&findings->items[i]))
            testimony.repeats = average->frame_count;
    if (testimony.repeats > 0) {
        testimony.counts =
            pool_zeroed(&findings->pool, findings->count * MAX_WITNESSES, testimony.repeats * sizeof(double));
        average->source->rewind(average->source);
    }
    for (size_t repeat = 0; repeat < testimony.repeats; repeat++)
        if (!read_repeat(&testimony, average, repeat, error))
            return false;
    size_t kept = 0;
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = &findings->items[i];
        const bool is_passing = testimony.repeats > 0 && needs_a_look(finding) && !lasts(&testimony, i);
        if (!is_passing && !is_in_black_alone(relief, finding))
            findings->items[kept++] = *finding;
    }
    findings->count = kept;
    return true;
}
