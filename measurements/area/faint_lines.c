/* Flaws that show only in a mean along a row or column. The columns and rows of a real sensor differ a little
 * from each other, so what is faint is judged by how much they differ. */
#include <math.h>
#include <stdlib.h>

#include "measurements/area/findings.h"
#include "measurements/area/scatter.h"

enum {
    NEIGHBOURS = 15, /* lines of a plane, whose median is the level to expect */
    SCREEN_REACH = 4,
    NOISE_SAMPLES = 128,
    MAX_PHASES = MAX_PLANES / TILE_WIDTH
};

/* Many ways of cutting thousands of lines are tried, so a flaw must be this far out. */
static const double line_sigmas = 7;
/* What is the same all along a line has had only one try, so 5 of its sigmas count as much. */
static const double fixed_weight = 0.5;

/* A line is measured only if, in some section or as a whole, it is this unlike a line nearby. */
static const double screen_sigmas = 5;
static const double screen_floor_share = 0.7;

/* The lines of one direction. */
struct search {
    const struct relief *relief;
    const struct sections *sections;
    enum line_direction direction;
    struct span lines;
    int step; /* from a line to the next of its kind */

    /* By plane, as levels: the variance that is the same all along a line, and that of a section besides. */
    double fixed_variance[MAX_PLANES], section_variance[MAX_PLANES];
    bool *is_suspect; /* [line] */
};

static struct place place_of(const struct search *search, int line, int along)
{
    return search->direction == LINE_ROW ? (struct place){along, line} : (struct place){line, along};
}

static int plane_of(const struct search *search, int line, int phase)
{
    return relief_plane(search->relief, place_of(search, line, phase));
}

/* The middle of a section, in one plane. */
static struct place middle_of(const struct search *search, int line, int section, int phase)
{
    const struct sections *sections = search->sections;
    const int middle = (sections->edges[section] + sections->edges[section + 1]) / 2;
    return place_of(search, line, middle - middle % sections->phases + phase);
}

/* Turns a sum over some sections into a mean in the signal's unit. */
static double units_per_sum(const struct search *search, int first, int end)
{
    const struct sections *sections = search->sections;
    return search->relief->task->units_per_count * sections->phases /
           (sections->edges[end] - sections->edges[first]);
}

/* From second differences, which a slope in the shading does not enter. */
static void measure_noise(struct search *search, int first_line, int phase, const float *totals)
{
    const struct sections *sections = search->sections;
    const int step = search->step;
    const int inner_lines = (search->lines.end - search->lines.first) / step - 2;
    double of_sections[NOISE_SAMPLES];
    double of_totals[NOISE_SAMPLES];
    for (int i = 0; i < NOISE_SAMPLES; i++) {
        const int line = first_line + (1 + i * inner_lines / NOISE_SAMPLES) * step;
        const int section = i % sections->count;
        const float *sums = sections_sums(sections, section, phase);
        of_sections[i] = (2.0 * sums[line] - sums[line - step] - sums[line + step]) *
                         units_per_sum(search, section, section + 1);
        of_totals[i] = (2.0 * totals[line] - totals[line - step] - totals[line + step]) *
                       units_per_sum(search, 0, sections->count);
    }
    const int plane = plane_of(search, first_line, phase);
    const double of_section = pow(scatter_sigma(of_sections, NOISE_SAMPLES), 2) / 6;
    const double of_total = pow(scatter_sigma(of_totals, NOISE_SAMPLES), 2) / 6;
    const double fixed =
        sections->count > 1 ? (sections->count * of_total - of_section) / (sections->count - 1) : 0;
    /* A small sensor has too few lines to show their noise well, but it is no less than their pixels give. */
    const double of_pixels = pow(search->relief->noise[plane], 2) * sections->phases * sections->count /
                             (sections->edges[sections->count] - sections->edges[0]);
    search->fixed_variance[plane] = fmax(fixed, 0);
    search->section_variance[plane] = fmax(of_section - search->fixed_variance[plane], of_pixels);
}

/* `sums` are over the sections from `first` up to `end`. */
static void screen(struct search *search, int first_line, int phase, const float *sums, int first, int end)
{
    const int plane = plane_of(search, first_line, phase);
    const double noise =
        sqrt(search->fixed_variance[plane] + search->section_variance[plane] / (end - first));
    const double least_floor = relief_floor(search->relief, search->relief->grid->average[plane] / 2);
    const float least = (float)(fmax(screen_sigmas * noise, screen_floor_share * least_floor) /
                                units_per_sum(search, first, end));
    const int half = (search->lines.end - search->lines.first) / search->step / 2;
    const int reach = search->step * (half < SCREEN_REACH ? half : SCREEN_REACH);
    for (int line = first_line; line + reach < search->lines.end; line += search->step)
        if (fabsf(sums[line + reach] - sums[line]) > least)
            search->is_suspect[line] = search->is_suspect[line + reach] = true;
}

static void find_suspects(struct search *search)
{
    const struct sections *sections = search->sections;
    for (int phase = 0; phase < sections->phases; phase++) {
        float *totals = memory_zeroed(sections->lines, sizeof *totals);
        for (int section = 0; section < sections->count; section++)
            search->relief->survey->kernels->add(totals, sections_sums(sections, section, phase),
                                                 sections->lines);
        for (int first_line = search->lines.first; first_line < search->lines.first + search->step;
             first_line++) {
            measure_noise(search, first_line, phase, totals);
            screen(search, first_line, phase, totals, 0, sections->count);
            for (int section = 0; section < sections->count; section++)
                screen(search, first_line, phase, sections_sums(sections, section, phase), section,
                       section + 1);
        }
        free(totals);
    }
}

/* One section of a line in one plane, against its neighbours. All are contrasts, or their squares. */
struct piece {
    double contrast, floor;
    double fixed_variance, variance;
};

static struct piece piece_of(const struct search *search, int line, int section, int phase)
{
    const struct relief *relief = search->relief;
    const float *sums = sections_sums(search->sections, section, phase);
    const double to_units = units_per_sum(search, section, section + 1);
    const int step = search->step;
    const double shading = relief_shading(relief, middle_of(search, line, section, phase));
    const double slope =
        (relief_shading(relief, middle_of(search, line + step, section, phase)) - shading) / step;
    double excesses[NEIGHBOURS];
    size_t count = 0;
    /* At the zone's edge the neighbours are all on one side, so the shading's slope is taken out. */
    for (int other = line - NEIGHBOURS / 2 * step; other <= line + NEIGHBOURS / 2 * step; other += step)
        if (other >= search->lines.first && other < search->lines.end)
            excesses[count++] = ((double)sums[line] - sums[other]) * to_units - slope * (line - other);
    const int plane = plane_of(search, line, phase);
    const double scale = relief_scale(relief, shading);
    return (struct piece){
        .contrast = scatter_median(excesses, count) / scale,
        .floor = relief_floor(relief, shading) / scale,
        .fixed_variance = search->fixed_variance[plane] / (scale * scale),
        .variance = search->section_variance[plane] / (scale * scale),
    };
}

/* A guess at where along a line its flaw is. */
struct stretch {
    struct span sections, phases;
    double contrast, noise;
    double sigmas; /* 0 if it is under the floor */
};

static void weigh(struct stretch *stretch, struct piece pieces[MAX_SECTIONS][MAX_PHASES])
{
    const double count =
        (stretch->sections.end - stretch->sections.first) * (stretch->phases.end - stretch->phases.first);
    struct piece mean = {0};
    for (int section = stretch->sections.first; section < stretch->sections.end; section++)
        for (int phase = stretch->phases.first; phase < stretch->phases.end; phase++) {
            const struct piece *piece = &pieces[section][phase];
            mean.contrast += piece->contrast / count;
            mean.floor += piece->floor / count;
            mean.fixed_variance += piece->fixed_variance / count;
            mean.variance += piece->variance / count;
        }
    stretch->contrast = mean.contrast;
    /* The last term lets the longer of two stretches win in a frame without noise. */
    stretch->noise =
        sqrt(fixed_weight * mean.fixed_variance + (mean.variance + 1e-4 * mean.floor * mean.floor) / count);
    stretch->sigmas = fabs(mean.contrast) >= mean.floor ? fabs(mean.contrast) / stretch->noise : 0;
}

/* The run of sections, in one plane or in all of the line's, that stands furthest out of its noise. */
static struct stretch best_stretch(const struct search *search, int line)
{
    const struct sections *sections = search->sections;
    struct piece pieces[MAX_SECTIONS][MAX_PHASES] = {0};
    for (int section = 0; section < sections->count; section++)
        for (int phase = 0; phase < sections->phases; phase++)
            pieces[section][phase] = piece_of(search, line, section, phase);
    struct stretch best = {0};
    for (int phase = -1; phase < sections->phases; phase++)
        for (int first = 0; first < sections->count; first++)
            for (int end = first + 1; end <= sections->count; end++) {
                struct stretch stretch = {.sections = {first, end},
                                          .phases = phase < 0 ? (struct span){0, sections->phases}
                                                              : (struct span){phase, phase + 1}};
                weigh(&stretch, pieces);
                best = stretch.sigmas > best.sigmas ? stretch : best;
            }
    return best;
}

static void add_lines(struct findings *findings, const struct relief *relief, enum line_direction direction)
{
    const struct zones *zones = &relief->grid->zones;
    struct search search = {
        .relief = relief,
        .sections = &relief->survey->sections[direction],
        .direction = direction,
        .lines = direction == LINE_ROW ? zones->y.outer : zones->x.outer,
        .step = direction == LINE_ROW ? zones->tile_height : TILE_WIDTH,
    };
    if (search.lines.end - search.lines.first < 3 * search.step)
        return;
    search.is_suspect = memory_zeroed(search.lines.end, sizeof(bool));
    find_suspects(&search);
    for (int line = search.lines.first; line < search.lines.end; line++) {
        const struct stretch stretch =
            search.is_suspect[line] ? best_stretch(&search, line) : (struct stretch){0};
        if (stretch.sigmas < line_sigmas)
            continue;
        const int start = search.sections->edges[stretch.sections.first];
        const int length = search.sections->edges[stretch.sections.end] - start;
        *POOL_APPEND(&findings->pool, findings->items, findings->count) = (struct finding){
            .box = direction == LINE_ROW ? (struct box){start, line, length, 1}
                                         : (struct box){line, start, 1, length},
            .contrast = stretch.contrast,
            .noise = stretch.noise,
        };
    }
    free(search.is_suspect);
}

void findings_add_faint_lines(struct findings *findings, const struct relief *relief)
{
    add_lines(findings, relief, LINE_ROW);
    add_lines(findings, relief, LINE_COLUMN);
}
