#include "measurements/area/relief.h"

#include <math.h>

#include "measurements/area/levels.h"
#include "measurements/area/scatter.h"

static const double strong_mark_sigmas = 6;
static const double cell_sigmas = 6;

/* Of the floor. */
static const double least_step_share = 0.2;
static const double most_misfit_share = 0.25;

/* With more of its pixels marked than this, they tell a cell's story better than its mean does. */
static const double most_marked_share = 0.125;

double relief_scale(const struct relief *relief, double shading)
{
    /* Where hardly any light arrives, a fraction of it would be a fraction of noise. */
    return relief->is_lit ? fmax(shading, relief->task->profile->method.flaw_floor) : 1;
}

double relief_floor(const struct relief *relief, double shading)
{
    const struct method_settings *method = &relief->task->profile->method;
    const double of_light = relief->is_lit ? method->flaw_fraction * shading : 0;
    return of_light > method->flaw_floor ? of_light : method->flaw_floor;
}

int relief_plane(const struct relief *relief, struct place place)
{
    return place.y % relief->grid->zones.tile_height * TILE_WIDTH + place.x % TILE_WIDTH;
}

struct box relief_cell_box(const struct relief *relief, int cell)
{
    const struct zones *zones = &relief->grid->zones;
    const int *x = zones->x.edges + cell % zones->x.cell_count;
    const int *y = zones->y.edges + cell / zones->x.cell_count;
    return (struct box){x[0], y[0], x[1] - x[0], y[1] - y[0]};
}

double relief_shading(const struct relief *relief, struct place place)
{
    const struct zones *zones = &relief->grid->zones;
    const struct surface_row row = surface_along(&relief->shading[relief_plane(relief, place)].surface,
                                                 shading_pixel_coordinate(&zones->y, place.y));
    return surface_at(&row, shading_pixel_coordinate(&zones->x, place.x));
}

static double shading_of_cell(const struct relief *relief, int cell, int plane)
{
    const struct zones *zones = &relief->grid->zones;
    const struct surface_row row = surface_along(
        &relief->shading[plane].surface, shading_cell_coordinate(&zones->y, cell / zones->x.cell_count));
    return surface_at(&row, shading_cell_coordinate(&zones->x, cell % zones->x.cell_count));
}

static int cell_of(const struct relief *relief, struct place place)
{
    return relief->cell_of_y[place.y] * relief->grid->zones.x.cell_count + relief->cell_of_x[place.x];
}

static int index_in_cell(const struct relief *relief, struct place place)
{
    const int *x = relief->grid->zones.x.edges + relief->cell_of_x[place.x];
    return (place.y - relief->grid->zones.y.edges[relief->cell_of_y[place.y]]) * (x[1] - x[0]) + place.x -
           x[0];
}

int8_t *relief_mark(const struct relief *relief, struct place place)
{
    const struct zones *zones = &relief->grid->zones;
    if (place.x < zones->x.outer.first || place.x >= zones->x.outer.end || place.y < zones->y.outer.first ||
        place.y >= zones->y.outer.end)
        return NULL;
    int8_t *marks = relief->marks[cell_of(relief, place)];
    return marks ? marks + index_in_cell(relief, place) : NULL;
}

double relief_contrast(const struct relief *relief, struct place place)
{
    const int cell = cell_of(relief, place);
    const int plane = relief_plane(relief, place);
    const float *pixels = relief->survey->uneven[cell];
    const double shading = pixels ? relief_shading(relief, place) : shading_of_cell(relief, cell, plane);
    const double level = pixels ? level_of(relief->task, plane, pixels[index_in_cell(relief, place)])
                                : relief->grid->cells[(size_t)cell * relief->grid->plane_count + plane];
    return (level - shading) / relief_scale(relief, shading);
}

/* The pixels of one plane of a cell that are not marked. */
struct remainder {
    double excess; /* their mean departure from the shading */
    int count;
};

static int8_t *marks_of(struct relief *relief, int cell, struct box box)
{
    if (!relief->marks[cell])
        relief->marks[cell] = pool_zeroed(&relief->pool, (size_t)box.width * box.height, sizeof(int8_t));
    return relief->marks[cell];
}

static void take_out_of_sections(const struct relief *relief, struct place place, double counts)
{
    const struct sections *rows = &relief->survey->sections[LINE_ROW];
    const struct sections *columns = &relief->survey->sections[LINE_COLUMN];
    sections_sums(rows, sections_find(rows, place.x), place.x % rows->phases)[place.y] -= (float)counts;
    sections_sums(columns, sections_find(columns, place.y), place.y % columns->phases)[place.x] -=
        (float)counts;
}

/* In counts. Within a cell the shading is taken to be flat, though tilted. */
static struct remainder mark_pixels(struct relief *relief, int cell, int plane, double shading)
{
    const struct box box = relief_cell_box(relief, cell);
    const int tile_height = relief->grid->zones.tile_height;
    const double per_unit = 1 / relief->task->units_per_count;
    const double noise = hypot(relief->noise[plane], relief->shading[plane].misfit);
    const double least = fmax(relief_mark_sigmas * noise, relief_floor(relief, shading)) * per_unit;
    const double strong = strong_mark_sigmas * noise * per_unit;

    const struct place first = {box.x + plane % TILE_WIDTH, box.y + plane / TILE_WIDTH};
    const double corner = relief_shading(relief, first);
    const double across = relief_shading(relief, (struct place){first.x + box.width, first.y}) - corner;
    const double down = relief_shading(relief, (struct place){first.x, first.y + box.height}) - corner;
    const double x_slope = across / box.width * per_unit;
    const double y_slope = down / box.height * per_unit;
    const double origin = relief->task->black[plane] + (shading - (across + down) / 2) * per_unit;

    struct remainder rest = {.count = box.width / TILE_WIDTH * (box.height / tile_height)};
    for (int y = plane / TILE_WIDTH; y < box.height; y += tile_height) {
        const float *row = relief->survey->uneven[cell] + y * box.width;
        const double start = origin + (y + 0.5) * y_slope + 0.5 * x_slope;
        for (int x = plane % TILE_WIDTH; x < box.width; x += TILE_WIDTH) {
            const double excess = row[x] - (start + x * x_slope);
            if (fabs(excess) <= least) {
                rest.excess += excess;
                continue;
            }
            rest.count--;
            marks_of(relief, cell, box)[y * box.width + x] = excess > 0 ? 1 : -1;
            if (fabs(excess) > strong)
                take_out_of_sections(relief, (struct place){box.x + x, box.y + y}, excess);
        }
    }
    rest.excess = rest.count ? rest.excess / rest.count / per_unit : 0;
    return rest;
}

/* A cell's mean shows a wide flaw, even one too faint to show in any pixel. */
static void mark_whole_plane(struct relief *relief, int cell, int plane, double excess, int unmarked)
{
    const struct box box = relief_cell_box(relief, cell);
    const int tile_height = relief->grid->zones.tile_height;
    const int samples = box.width / TILE_WIDTH * (box.height / tile_height);
    const double noise = hypot(relief->noise[plane] / sqrt(samples), relief->shading[plane].misfit);
    if (fabs(excess) <= cell_sigmas * noise || samples - unmarked > most_marked_share * samples)
        return;
    int8_t *marks = marks_of(relief, cell, box);
    for (int y = plane / TILE_WIDTH; y < box.height; y += tile_height)
        for (int x = plane % TILE_WIDTH; x < box.width; x += TILE_WIDTH)
            marks[y * box.width + x] = excess > 0 ? 1 : -1;
}

static void mark_plane(struct relief *relief, int plane)
{
    const struct grid *grid = relief->grid;
    const struct axis *across = &grid->zones.x;
    double *x = pool_zeroed(&relief->pool, across->cell_count, sizeof *x);
    for (int column = 0; column < across->cell_count; column++)
        x[column] = shading_cell_coordinate(across, column);
    for (int row = 0, cell = 0; row < grid->zones.y.cell_count; row++) {
        const struct surface_row along =
            surface_along(&relief->shading[plane].surface, shading_cell_coordinate(&grid->zones.y, row));
        for (int column = 0; column < across->cell_count; column++, cell++) {
            const double shading = surface_at(&along, x[column]);
            const struct remainder rest =
                relief->survey->uneven[cell]
                    ? mark_pixels(relief, cell, plane, shading)
                    : (struct remainder){grid->cells[(size_t)cell * grid->plane_count + plane] - shading,
                                         INT32_MAX};
            if (fabs(rest.excess) > relief_floor(relief, shading))
                mark_whole_plane(relief, cell, plane, rest.excess, rest.count);
        }
    }
}

static int *cells_of_pixels(struct pool *pool, const struct axis *axis)
{
    int *cells = pool_zeroed(pool, axis->pixels, sizeof *cells);
    for (int cell = 0; cell < axis->cell_count; cell++)
        for (int pixel = axis->edges[cell]; pixel < axis->edges[cell + 1]; pixel++)
            cells[pixel] = cell;
    return cells;
}

struct relief relief_of(const struct reduction *task, const struct grid *grid, struct survey *survey)
{
    const struct zones *zones = &grid->zones;
    struct relief relief = {.task = task, .grid = grid, .survey = survey, .is_lit = task->finds_stains};
    relief.marks =
        pool_zeroed(&relief.pool, (size_t)zones->x.cell_count * zones->y.cell_count, sizeof(int8_t *));
    relief.cell_of_x = cells_of_pixels(&relief.pool, &zones->x);
    relief.cell_of_y = cells_of_pixels(&relief.pool, &zones->y);
    for (int plane = 0; plane < grid->plane_count; plane++) {
        relief.noise[plane] =
            scatter_sigma(survey->steps[plane], survey->step_count) / M_SQRT2 * task->units_per_count;
        const double floor = relief_floor(&relief, grid->average[plane]);
        struct shading *shading = &relief.shading[plane];
        *shading = shading_of(grid, plane, relief.is_lit, least_step_share * floor);
        /* Light so rough that no surface fits it must not hide its own flaws. */
        if (relief.is_lit)
            shading->misfit = fmin(shading->misfit, most_misfit_share * floor);
        mark_plane(&relief, plane);
    }
    return relief;
}
