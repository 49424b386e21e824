#include "measurements/places.h"

#include "base/buffer.h"

enum { RUNS_IN_A_NOTE = 6 };

static const char *list_runs(struct pool *pool, const bool *is_beyond, struct span pixels, bool wanted)
{
    struct buffer list = {0};
    int runs = 0;
    for (int pixel = pixels.first; pixel < pixels.end; pixel++) {
        if (is_beyond[pixel] != wanted)
            continue;
        const int first = pixel;
        while (pixel + 1 < pixels.end && is_beyond[pixel + 1] == wanted)
            pixel++;
        if (runs++ < RUNS_IN_A_NOTE)
            buffer_add_item(&list, ", ",
                            first == pixel ? pool_format(pool, "%d", first + 1)
                                           : pool_format(pool, "%d to %d", first + 1, pixel + 1));
    }
    if (runs > RUNS_IN_A_NOTE)
        buffer_format(&list, " and %d more places", runs - RUNS_IN_A_NOTE);
    return buffer_finish(&list, pool);
}

const char *places_beyond(struct pool *pool, const struct analysis *analysis, const struct test_spec *test,
                          struct extent bounds)
{
    const struct span pixels = line_effective_pixels(&analysis->profile->line);
    double *values = pool_zeroed(pool, pixels.end, sizeof *values);
    bool *is_beyond = pool_zeroed(pool, pixels.end, sizeof *is_beyond);
    test->by_pixel(analysis, test->variant, values);
    const bool is_low = test->value(analysis, test->variant) <= bounds.min;
    int count = 0;
    for (int pixel = pixels.first; pixel < pixels.end; pixel++) {
        is_beyond[pixel] = is_low ? values[pixel] <= bounds.min : values[pixel] >= bounds.max;
        count += is_beyond[pixel];
    }
    if (count == 0 || count == span_length(pixels))
        return count ? "at every pixel" : NULL;
    if (2 * count > span_length(pixels))
        return pool_format(pool, "at every pixel but %s", list_runs(pool, is_beyond, pixels, false));
    return pool_format(pool, "at pixel%s %s", count == 1 ? "" : "s",
                       list_runs(pool, is_beyond, pixels, true));
}
