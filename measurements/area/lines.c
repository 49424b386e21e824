#include "measurements/area/lines.h"

#include <math.h>
#include <stdlib.h>

/* Mirrors an index about the first and last items, without repeating them. */
static int mirrored(int index, int count)
{
    if (count == 1)
        return 0;
    index = abs(index) % (2 * count - 2);
    return index < count ? index : 2 * count - 2 - index;
}

static void replace_in_sorted(double *sorted, int count, double leaving, double entering)
{
    int at = 0;
    while (at < count - 1 && sorted[at] != leaving)
        at++;
    for (; at > 0 && sorted[at - 1] > entering; at--)
        sorted[at] = sorted[at - 1];
    for (; at < count - 1 && sorted[at + 1] < entering; at++)
        sorted[at] = sorted[at + 1];
    sorted[at] = entering;
}

void running_median(const double *values, int count, int window, double *medians)
{
    const int reach = window / 2;
    double sorted[LONGEST_WINDOW] = {0};
    for (int i = 0; i < window; i++)
        sorted[i] = INFINITY;
    for (int i = -reach; i <= reach; i++)
        replace_in_sorted(sorted, window, INFINITY, values[mirrored(i, count)]);
    for (int i = 0; i < count; i++) {
        medians[i] = sorted[reach];
        replace_in_sorted(sorted, window, values[mirrored(i - reach, count)],
                          values[mirrored(i + reach + 1, count)]);
    }
}

static double line_mean(const struct grid *grid, enum line_direction direction, int plane, int position)
{
    if (direction == LINE_ROW)
        return grid->row_means[position * TILE_WIDTH + plane % TILE_WIDTH];
    return grid->column_means[plane / TILE_WIDTH * grid->zones.x.pixels + position];
}

/* No line is further from its neighbours' median than the steps to the last of them add up to. */
static bool is_surely_even(const double *means, int count, struct line_threshold threshold)
{
    double least = means[0];
    double steepest = 0;
    for (int i = 1; i < count; i++) {
        const double step = fabs(means[i] - means[i - 1]);
        steepest = step > steepest ? step : steepest;
        least = means[i] < least ? means[i] : least;
    }
    const int reach = threshold.window / 2;
    return steepest * reach < fmax(threshold.fraction * least, threshold.floor);
}

void lines_find(const struct grid *grid, enum line_direction direction, struct line_threshold threshold,
                double *excess)
{
    const struct span outer = direction == LINE_ROW ? grid->zones.y.outer : grid->zones.x.outer;
    const int step = direction == LINE_ROW ? grid->zones.tile_height : TILE_WIDTH;
    const int count = (outer.end - outer.first) / step;
    double *means = memory_zeroed(count, 2 * sizeof *means);
    double *medians = means + count;
    for (int plane = 0; plane < grid->plane_count; plane++) {
        const int first = outer.first + (direction == LINE_ROW ? plane / TILE_WIDTH : plane % TILE_WIDTH);
        for (int i = 0; i < count; i++)
            means[i] = line_mean(grid, direction, plane, first + i * step);
        if (is_surely_even(means, count, threshold))
            continue;
        running_median(means, count, threshold.window, medians);
        for (int i = 0; i < count; i++) {
            const double deviation = means[i] - medians[i];
            double *worst = &excess[first + i * step];
            if (fabs(deviation) > fmax(threshold.fraction * medians[i], threshold.floor) &&
                fabs(deviation) > fabs(*worst))
                *worst = deviation;
        }
    }
    free(means);
}
