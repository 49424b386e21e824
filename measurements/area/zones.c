#include "measurements/area/zones.h"

static int divide_up(int numerator, int denominator)
{
    return (numerator + denominator - 1) / denominator;
}

static struct axis axis_of(struct pool *pool, const struct method_settings *method, int pixels, int tile,
                           int margin, int inner_divisor)
{
    const int tiles = pixels / tile;
    const int outer = divide_up(margin, tile);
    int inner = divide_up(pixels, inner_divisor * tile);
    if (inner < outer || 2 * inner >= tiles)
        inner = outer;
    const int borders[] = {outer, inner, tiles - inner, tiles - outer};

    struct axis axis = {.pixels = tiles * tile, .outer = {outer * tile, (tiles - outer) * tile}};
    axis.edges = pool_zeroed(pool, (size_t)tiles + 1, sizeof *axis.edges);
    for (int span = 0; span < 3; span++) {
        const int length = borders[span + 1] - borders[span];
        const int fitting = length * tile / method->cell_px;
        const int cells = fitting > 0 ? fitting : length > 0;
        if (span == 1)
            axis.inner_cells = (struct span){axis.cell_count, axis.cell_count + cells};
        for (int i = 0; i < cells; i++)
            axis.edges[axis.cell_count++] = (borders[span] + i * length / cells) * tile;
    }
    axis.edges[axis.cell_count] = axis.outer.end;

    const int centre_tiles = method->centre_px / tile;
    const int first = (tiles - centre_tiles) / 2;
    axis.centre = first < outer ? axis.outer : (struct span){first * tile, (first + centre_tiles) * tile};
    return axis;
}

struct zones zones_of(struct pool *pool, const struct profile *profile, const struct layout *layout)
{
    const struct method_settings *method = &profile->method;
    const int tile_height = profile_tile_height(profile);
    return (struct zones){
        .x = axis_of(pool, method, layout->effective_width, TILE_WIDTH, profile->raster.margin_x,
                     method->inner_divisor_x),
        .y = axis_of(pool, method, layout->effective_height, tile_height, profile->raster.margin_y,
                     method->inner_divisor_y),
        .tile_height = tile_height,
    };
}
