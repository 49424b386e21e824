#include "reports/html/pictures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "limits/plot.h"
#include "reports/html/chart.h"

enum { MAP_WIDTH = 460, MAP_HEIGHT = 280, MAP_SHADES = 24, KEY_WIDTH = 86 };

static void add_shade(struct buffer *page, int shade)
{
    const double part = shade / (MAP_SHADES - 1.0);
    html_add(page, "fill='hsl(%.0f,60%%,%.0f%%)'", 245 - 195 * part * part, 22 + 58 * part);
}

/* Opens a drawing in the sensor's pixels. */
static void open_sensor(struct buffer *page, const struct plot *plot, const char *title)
{
    html_add(page,
             "<figure><svg viewBox='0 0 %d %d' role=img font-size=11 fill='" INK_OF_GUIDE
             "'><title>%s</title>"
             "<svg width=%d height=%d viewBox='0 0 %d %d'><rect width=%d height=%d fill='#eef1f5'/>",
             MAP_WIDTH, MAP_HEIGHT, title, MAP_WIDTH - KEY_WIDTH, MAP_HEIGHT, plot->width_px, plot->height_px,
             plot->width_px, plot->height_px);
}

static void close_sensor(struct buffer *page, const struct plot *plot)
{
    for (int zone = 0; zone < 2; zone++) {
        const int *box = plot->zones[zone];
        html_add(page,
                 "<path d='M%d %dH%dV%dH%dZ' fill=none stroke='#1b2430' stroke-dasharray='5 3' "
                 "vector-effect='non-scaling-stroke'/>",
                 box[0], box[1], box[2], box[3], box[0]);
    }
    html_add(page, "</svg>");
}

static void add_map(struct buffer *page, const struct plot *plot)
{
    const int *outer = plot->zones[0];
    const int count = plot->columns * plot->rows;
    struct chart_axis range = {0};
    axis_include_all(&range, plot->values, count);
    open_sensor(page, plot, plot->scene);
    html_add(page, "<g shape-rendering=crispEdges transform='translate(%d %d)scale(%g %g)'>", outer[0],
             outer[1], (double)(outer[2] - outer[0]) / plot->columns,
             (double)(outer[3] - outer[1]) / plot->rows);
    for (int shade = 0; shade < MAP_SHADES; shade++) {
        html_add(page, "<path ");
        add_shade(page, shade);
        html_add(page, " d='");
        for (int i = 0; i < count; i++)
            if (lround((range.high > range.low ? (plot->values[i] - range.low) / (range.high - range.low)
                                               : 0.5) *
                       (MAP_SHADES - 1)) == shade)
                html_add(page, "M%d %dh1v1h-1z", i % plot->columns, i / plot->columns);
        html_add(page, "'/>");
    }
    html_add(page, "</g>");
    close_sensor(page, plot);
    const int key_x = MAP_WIDTH - KEY_WIDTH + 6;
    for (int shade = 0; shade < MAP_SHADES; shade++) {
        html_add(page, "<rect x=%d y=%d width=12 height=8.5 ", key_x, 224 - 8 * shade);
        add_shade(page, shade);
        html_add(page, "/>");
    }
    html_add(page,
             "<text x=%d y=32>%s %s</text><text x=%d y=248>%s %s</text></svg>"
             "<figcaption>%s: mean level by area, with the zones dashed</figcaption></figure>\n",
             key_x, figure_text(range.high, 4).text, plot->unit, key_x, figure_text(range.low, 4).text,
             plot->unit, plot->scene);
}

static void add_defects(struct buffer *page, const struct record *record, const struct plot *sensor)
{
    static const char *const inks[] = {INK_OF_LIMIT, INK_OF_DATA, INK_OF_SECOND, "#7a3fb0",
                                       "#14713d",    "#1b2430",   "#c2258f",     "#00838f",
                                       "#6d4c2f",    "#7c8500",   "#6b7686"};
    const char *kinds[COUNT_OF(inks)] = {0};
    const int ring = sensor->width_px / 90 + 1;
    size_t count = 0;
    for (const struct detail *detail = record->details; detail < record->details + record->detail_count;
         detail++) {
        int box[4];
        if (!detail_defect_box(detail, box))
            continue;
        size_t kind = 0;
        while (kind + 1 < COUNT_OF(kinds) && kinds[kind] && strcmp(kinds[kind], detail->subject) != 0)
            kind++;
        kinds[kind] = detail->subject;
        if (count++ == 0)
            open_sensor(page, sensor, "defects");
        html_add(page,
                 "<rect x=%d y=%d width=%d height=%d rx=%d fill=none stroke='%s' stroke-width=1.5 "
                 "vector-effect='non-scaling-stroke'><title>%s at %d, %d: %d x %d pixels</title></rect>",
                 box[0] - ring, box[1] - ring, box[2] + 2 * ring, box[3] + 2 * ring, ring, inks[kind],
                 detail->subject, box[0], box[1], box[2], box[3]);
    }
    if (count == 0)
        return;
    close_sensor(page, sensor);
    for (int kind = 0; kind < (int)COUNT_OF(kinds) && kinds[kind]; kind++)
        html_add(page, "<text x=%d y=%d fill='%s'>%s</text>", MAP_WIDTH - KEY_WIDTH + 6, 32 + 16 * kind,
                 inks[kind], kinds[kind]);
    html_add(page, "</svg><figcaption>defects: %zu shown, on %d x %d pixels</figcaption></figure>\n", count,
             sensor->width_px, sensor->height_px);
}

static void add_profile(struct buffer *page, struct pool *pool, const struct plot *plot)
{
    struct chart_axis x = {.title = "pixel", .is_whole = true, .has_range = true, .high = plot->width_px};
    struct chart_axis y = {.title = plot->unit};
    axis_include_all(&y, plot->values, plot->columns);
    const struct chart chart = chart_open(page, x, y);
    const int block_px = plot->zones[1][0];
    for (int border = block_px; block_px > 0 && border < plot->width_px; border += block_px)
        chart_mark(&chart, border, "#c3cad4", NULL);
    chart_line(&chart, (struct series){NULL, plot->values, plot->columns, INK_OF_DATA, plot->zones[0][0]});
    chart_close(&chart,
                pool_format(pool, "%s: level along the line, with the blocks' borders dashed", plot->scene));
}

/* The captures of the colour that details[first] is of. */
static struct series adjustment_of(struct pool *pool, const struct record *record, size_t first)
{
    const char *colour = record->details[first].subject;
    double *on_us = pool_zeroed(pool, record->detail_count, sizeof *on_us);
    double *levels = pool_zeroed(pool, record->detail_count, sizeof *levels);
    struct series series = {
        on_us, levels, 0,
        strcmp(colour, "red") == 0 ? INK_OF_LIMIT : (strcmp(colour, "green") == 0 ? "#14713d" : INK_OF_DATA)};
    for (size_t i = 0; i < record->detail_count; i++) {
        const struct detail *detail = &record->details[i];
        if (strcmp(detail->kind, "adjustment") != 0 || !detail->name || strcmp(detail->subject, colour) != 0)
            continue;
        if (i < first)
            break;
        on_us[series.count] = strtod(detail->name, NULL);
        levels[series.count++] = detail->number;
    }
    return series;
}

static void add_adjustment(struct buffer *page, struct pool *pool, const struct record *record)
{
    struct chart_axis x = {.title = "LED on-time, us"};
    struct chart_axis y = {.title = "Vpmax"};
    for (const struct detail *detail = record->details; detail < record->details + record->detail_count;
         detail++)
        if (strcmp(detail->kind, "adjustment") == 0 && detail->name) {
            axis_include(&x, strtod(detail->name, NULL));
            axis_include(&y, detail->number);
        }
    if (!x.has_range)
        return;
    struct chart chart = chart_open(page, x, y);
    for (size_t i = 0; i < record->detail_count; i++) {
        const struct series series = strcmp(record->details[i].kind, "adjustment") == 0
                                         ? adjustment_of(pool, record, i)
                                         : (struct series){0};
        if (series.count == 0)
            continue;
        chart_line(&chart, series);
        chart_dots(&chart, series);
        chart_legend(
            &chart, series.ink,
            pool_format(pool, "%s: ends at %.0f us", record->details[i].subject, series.x[series.count - 1]));
    }
    chart_close(&chart, "LED adjustment: a dot for each capture");
}

void pictures_add(struct buffer *page, const struct record *record)
{
    struct pool pool = {0};
    bool has_sensor = false;
    for (size_t i = 0; i < record->attachment_count; i++) {
        struct plot plot;
        if (!plot_from_attachment(&pool, &record->attachments[i], &plot))
            continue;
        if (plot.height_px == 1) {
            add_profile(page, &pool, &plot);
            continue;
        }
        if (!has_sensor)
            add_defects(page, record, &plot);
        has_sensor = true;
        add_map(page, &plot);
    }
    add_adjustment(page, &pool, record);
    pool_free(&pool);
}
