#include "limits/plot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"

/* An attachment named "plot/SCENE" is a line of text, then a byte for each value, row by row:
 *     UNIT COLUMNS ROWS WIDTH HEIGHT ZONES(8) LEAST GREATEST */
static const char prefix[] = "plot/";

void plot_attach(struct record *record, const struct plot *plot)
{
    const int count = plot->columns * plot->rows;
    double least = INFINITY;
    double greatest = -INFINITY;
    for (int i = 0; i < count; i++) {
        if (!isfinite(plot->values[i]))
            return;
        least = plot->values[i] < least ? plot->values[i] : least;
        greatest = plot->values[i] > greatest ? plot->values[i] : greatest;
    }
    struct buffer bytes = {0};
    buffer_format(&bytes, "%s %d %d %d %d", plot->unit, plot->columns, plot->rows, plot->width_px,
                  plot->height_px);
    for (int i = 0; i < 8; i++)
        buffer_format(&bytes, " %d", plot->zones[i / 4][i % 4]);
    buffer_format(&bytes, " %.9g %.9g\n", least, greatest);
    const double scale = greatest > least ? UINT8_MAX / (greatest - least) : 0;
    uint8_t *levels = memory_zeroed(count, 1);
    for (int i = 0; i < count; i++)
        levels[i] = (uint8_t)(int)((plot->values[i] - least) * scale + 0.5);
    buffer_add(&bytes, levels, count);
    free(levels);
    record_attach(record, pool_format(&record->pool, "%s%s", prefix, plot->scene), bytes.bytes, bytes.length);
    buffer_free(&bytes);
}

bool plot_from_attachment(struct pool *pool, const struct attachment *attachment, struct plot *plot)
{
    const unsigned char *bytes = attachment->bytes;
    const unsigned char *end = memchr(bytes, '\n', attachment->length);
    if (strncmp(attachment->name, prefix, strlen(prefix)) != 0 || !end)
        return false;
    char *heading = pool_span(pool, attachment->bytes, end - bytes);
    *plot = (struct plot){.scene = attachment->name + strlen(prefix), .unit = strsep(&heading, " ")};
    int *const sizes[] = {&plot->columns, &plot->rows, &plot->width_px, &plot->height_px};
    for (int i = 0; heading && i < 12; i++)
        *(i < 4 ? sizes[i] : &plot->zones[i / 4 - 1][i % 4]) =
            (int)(strtol(heading, &heading, 10) & UINT16_MAX);
    const size_t count = attachment->length - (end + 1 - bytes);
    if (!heading || count == 0 || count != (size_t)plot->columns * plot->rows || plot->width_px == 0)
        return false;
    const double least = strtod(heading, &heading);
    const double greatest = strtod(heading, NULL);
    plot->values = pool_zeroed(pool, count, sizeof *plot->values);
    for (size_t i = 0; i < count; i++)
        plot->values[i] = least + (greatest - least) * end[1 + i] / UINT8_MAX;
    return isfinite(greatest - least);
}
