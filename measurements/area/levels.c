#include "measurements/area/levels.h"

static void finish_defect_data(struct grid *grid, const struct reduction *task)
{
    const struct zones *zones = &grid->zones;
    const double row_samples = (double)(zones->x.outer.end - zones->x.outer.first) / TILE_WIDTH;
    const double column_samples = (double)(zones->y.outer.end - zones->y.outer.first) / zones->tile_height;
    for (int i = 0; i < zones->y.pixels * TILE_WIDTH; i++)
        grid->row_means[i] = level_of(task, i % grid->plane_count, grid->row_means[i] / row_samples);
    double black = 0;
    for (int plane = 0; plane < grid->plane_count; plane++)
        black += task->black[plane] / grid->plane_count;
    for (int i = 0; i < grid->block_columns * grid->block_rows; i++)
        grid->blocks[i] =
            (float)((grid->blocks[i] * (1.0 / (BLOCK_PX * BLOCK_PX)) - black) * task->units_per_count);
    double *mean = grid->column_means;
    for (int tile_row = 0; tile_row < zones->tile_height; tile_row++)
        for (int x = 0; x < zones->x.pixels; x++, mean++)
            *mean = level_of(task, tile_row * TILE_WIDTH + x % 2, *mean / column_samples);
}

static void finish_spots(const struct grid *grid, const struct reduction *task)
{
    for (struct spot *spot = grid->spots; spot && spot < grid->spots + grid->listed_spot_count; spot++) {
        const int plane = spot->y % grid->zones.tile_height * TILE_WIDTH + spot->x % 2;
        spot->level = (float)level_of(task, plane, spot->level);
        spot->median = (float)level_of(task, plane, spot->median);
    }
}

void levels_finish(struct grid *grid, const struct reduction *task)
{
    double *level = grid->cells;
    for (int cell = 0; cell < grid->zones.y.cell_count * grid->zones.x.cell_count; cell++)
        for (int plane = 0; plane < grid->plane_count; plane++, level++)
            *level = level_of(task, plane, *level);
    finish_spots(grid, task);
    if (task->finds_defects)
        finish_defect_data(grid, task);
}
