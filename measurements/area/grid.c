#include "measurements/area/grid.h"

#include <math.h>

struct channel channel_of_planes(unsigned planes)
{
    struct channel channel = {{0}};
    for (int plane = 0; plane < MAX_PLANES; plane++)
        if (planes >> plane & 1)
            channel.weights[plane] = 1.0 / __builtin_popcount(planes);
    return channel;
}

static struct channel channel_of_plane(int plane)
{
    return channel_of_planes(1U << plane);
}

struct channel channel_of_colour(const struct profile *profile, enum bayer_colour colour)
{
    /* Gr is beside red, Gb above or below it, and blue across from it. */
    return channel_of_plane((int)profile->mosaic ^ (int)colour);
}

struct channel channel_of_all(const struct profile *profile)
{
    return channel_of_planes((1U << TILE_WIDTH * profile_tile_height(profile)) - 1);
}

struct channel channel_of_standard(const struct profile *profile)
{
    return profile_is_bayer(profile) ? channel_of_colour(profile, BAYER_GR) : channel_of_all(profile);
}

static double mix(const struct grid *grid, const struct channel *channel, const double *planes)
{
    double sum = 0;
    for (int plane = 0; plane < grid->plane_count; plane++)
        sum += channel->weights[plane] * planes[plane];
    return sum;
}

static const double *cell_planes(const struct grid *grid, int row, int column)
{
    return grid->cells + ((size_t)row * grid->zones.x.cell_count + column) * grid->plane_count;
}

double grid_average(const struct grid *grid, struct channel channel)
{
    return mix(grid, &channel, grid->average);
}

double grid_centre(const struct grid *grid, struct channel channel)
{
    return mix(grid, &channel, grid->centre);
}

double grid_cell(const struct grid *grid, struct channel channel, int row, int column)
{
    return mix(grid, &channel, cell_planes(grid, row, column));
}

static void widen(struct extent *extent, double value)
{
    extent->min = value < extent->min ? value : extent->min;
    extent->max = value > extent->max ? value : extent->max;
}

static struct span cells_of(const struct axis *axis, enum zone zone)
{
    return zone == ZONE_INNER ? axis->inner_cells : (struct span){0, axis->cell_count};
}

struct extent grid_extent(const struct grid *grid, struct channel channel, enum zone zone)
{
    const struct span rows = cells_of(&grid->zones.y, zone);
    const struct span columns = cells_of(&grid->zones.x, zone);
    struct extent extent = {INFINITY, -INFINITY};
    for (int row = rows.first; row < rows.end; row++)
        for (int column = columns.first; column < columns.end; column++)
            widen(&extent, mix(grid, &channel, cell_planes(grid, row, column)));
    return extent;
}

struct extent grid_extent_of_planes(const struct grid *grid)
{
    struct extent extent = {INFINITY, -INFINITY};
    const double *end = cell_planes(grid, grid->zones.y.cell_count, 0);
    for (const double *level = grid->cells; level < end; level++)
        widen(&extent, *level);
    return extent;
}

double grid_spread(const struct grid *grid, struct channel channel, enum zone zone)
{
    const struct extent extent = grid_extent(grid, channel, zone);
    return extent.max - extent.min;
}

void grid_free(struct grid *grid)
{
    pool_free(&grid->pool);
    *grid = (struct grid){0};
}
