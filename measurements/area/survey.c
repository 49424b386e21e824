#include "measurements/area/survey.h"

#include <math.h>
#include <string.h>

enum { LEAST_CELLS_IN_A_SECTION = 2, NOISE_STEPS = 384, STEPS_FOR_A_REACH = 32 };

/* Noise alone gives a cell a reach of about 3.1 sigmas, so this keeps one with a sample 4.4 sigmas out. */
static const double uneven_over_usual_reach = 1.42;
static const float usual_over_least_reach = 1.7F;
/* A flaw right across the frame widens every reach in its row of cells, but few steps. */
static const double uneven_over_mean_step = 6.5;

static struct sections sections_of(struct pool *pool, const struct axis *along, int phases, int lines)
{
    const int fitting = along->cell_count / LEAST_CELLS_IN_A_SECTION;
    struct sections sections = {.count = fitting > MAX_SECTIONS ? MAX_SECTIONS : fitting + (fitting == 0),
                                .phases = phases,
                                .lines = lines};
    for (int i = 0; i <= sections.count; i++)
        sections.edges[i] = along->edges[i * along->cell_count / sections.count];
    sections.sums = pool_zeroed(pool, (size_t)sections.count * phases * lines, sizeof(float));
    return sections;
}

int sections_find(const struct sections *sections, int position)
{
    int section = 0;
    while (sections->edges[section + 1] <= position)
        section++;
    return section;
}

struct survey survey_start(const struct zones *zones, const struct kernels *kernels, double least_reach)
{
    struct survey survey = {.zones = zones, .kernels = kernels, .least_reach = least_reach};
    struct pool *pool = &survey.pool;
    survey.uneven = pool_zeroed(pool, (size_t)zones->x.cell_count * zones->y.cell_count, sizeof(float *));
    survey.sections[LINE_ROW] = sections_of(pool, &zones->x, TILE_WIDTH, zones->y.pixels);
    survey.sections[LINE_COLUMN] = sections_of(pool, &zones->y, zones->tile_height, zones->x.pixels);
    survey.steps_per_cell_row = NOISE_STEPS / zones->y.cell_count + 1;
    survey.step_count = (size_t)survey.steps_per_cell_row * zones->y.cell_count;
    for (int plane = 0; plane < TILE_WIDTH * zones->tile_height; plane++)
        survey.steps[plane] = pool_zeroed(pool, survey.step_count, sizeof(double));
    return survey;
}

/* The sums of the even and odd samples. A section is short enough for floats, which are much the faster.
 * Every processor has vectors of this width, so all add in the same order. */
static void add_pairs(const float *samples, int count, float pair[2])
{
    typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));
    const quad *quads = (const quad *)samples;
    quad sums[4] = {{0}};
    int x = 0;
    for (; x + 16 <= count; x += 16, quads += 4) {
        sums[0] += quads[0];
        sums[1] += quads[1];
        sums[2] += quads[2];
        sums[3] += quads[3];
    }
    for (; x + 4 <= count; x += 4)
        sums[0] += *quads++;
    const quad total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    pair[0] = total[0] + total[2] + (x < count ? samples[x] : 0);
    pair[1] = total[1] + total[3] + (x < count ? samples[x + 1] : 0);
}

void survey_row(struct survey *survey, int y, const float *row, double sums[2])
{
    const struct sections *sections = &survey->sections[LINE_ROW];
    sums[0] = sums[1] = 0;
    for (int section = 0; section < sections->count; section++) {
        const int first = sections->edges[section];
        float pair[2];
        add_pairs(row + first, sections->edges[section + 1] - first, pair);
        for (int odd = 0; odd < 2; odd++) {
            sections_sums(sections, section, odd)[y] = pair[odd];
            sums[odd] += pair[odd];
        }
    }
}

void survey_columns(struct survey *survey, int cell_row, int tile_row, const float *sums)
{
    const struct sections *sections = &survey->sections[LINE_COLUMN];
    const int section = sections_find(sections, survey->zones->y.edges[cell_row]);
    survey->kernels->add(sections_sums(sections, section, tile_row), sums, sections->lines);
}

/* Differences between samples spread over a row of cells, and the next to the right `down` rows lower. */
static void take_steps(const struct survey *survey, int cell_row, const float *const *rows, int plane,
                       int down, double *steps, int count)
{
    const struct zones *zones = survey->zones;
    const int height = zones->y.edges[cell_row + 1] - zones->y.edges[cell_row];
    const int stride = (zones->x.outer.end - zones->x.outer.first - TILE_WIDTH) / TILE_WIDTH * 256 / count;
    for (int i = 0, y = plane / TILE_WIDTH; i < count; i++) {
        const int x = zones->x.outer.first + i * stride / 256 * TILE_WIDTH + plane % TILE_WIDTH;
        steps[i] = (double)rows[y + down][x + TILE_WIDTH] - rows[y][x];
        y = y + zones->tile_height < height ? y + zones->tile_height : plane / TILE_WIDTH;
    }
}

static float widest_even_reach(const struct survey *survey, int cell_row, const float *const *rows,
                               const float *reaches, int plane)
{
    const struct zones *zones = survey->zones;
    double steps[STEPS_FOR_A_REACH];
    double mean_step = 0;
    take_steps(survey, cell_row, rows, plane, 0, steps, STEPS_FOR_A_REACH);
    for (int i = 0; i < STEPS_FOR_A_REACH; i++)
        mean_step += fabs(steps[i]) / STEPS_FOR_A_REACH;
    const int count = zones->x.cell_count;
    const float *of_plane = reaches + plane * count;
    float least = INFINITY;
    for (int column = 0; column < count; column++)
        least = of_plane[column] < least ? of_plane[column] : least;
    const float most = usual_over_least_reach * least;
    float usual = 0;
    for (int column = 0; column < count; column++)
        usual += of_plane[column] < most ? of_plane[column] : most;
    const double widest = fmin(uneven_over_usual_reach * usual / count, uneven_over_mean_step * mean_step);
    return (float)fmax(widest, survey->least_reach);
}

static float *copy_cell(struct survey *survey, int cell_row, int column, const float *const *rows)
{
    const struct zones *zones = survey->zones;
    const size_t width = zones->x.edges[column + 1] - zones->x.edges[column];
    const size_t height = zones->y.edges[cell_row + 1] - zones->y.edges[cell_row];
    float *pixels = pool_zeroed(&survey->pool, width * height, sizeof *pixels);
    for (size_t y = 0; y < height; y++)
        memcpy(pixels + y * width, rows[y] + zones->x.edges[column], width * sizeof *pixels);
    return pixels;
}

void survey_cells(struct survey *survey, int cell_row, const float *const *rows, const float *reaches)
{
    const struct zones *zones = survey->zones;
    const int planes = TILE_WIDTH * zones->tile_height;
    float **kept = survey->uneven + cell_row * zones->x.cell_count;
    for (int plane = 0; plane < planes; plane++) {
        const float widest = widest_even_reach(survey, cell_row, rows, reaches, plane);
        for (int column = 0; column < zones->x.cell_count; column++)
            if (reaches[plane * zones->x.cell_count + column] > widest && !kept[column])
                kept[column] = copy_cell(survey, cell_row, column, rows);
        take_steps(survey, cell_row, rows, plane, zones->tile_height,
                   survey->steps[plane] + cell_row * survey->steps_per_cell_row, survey->steps_per_cell_row);
    }
}
