#include "measurements/area/defects.h"

#include <math.h>
#include <stdlib.h>

#include "measurements/area/area.h"
#include "measurements/conditions.h"

const char *const defect_kind_names[] = {
    [DEFECT_ROW] = "row",
    [DEFECT_COLUMN] = "column",
    [DEFECT_LIT_PATCH] = "patch_lit",
    [DEFECT_LIT_STREAK] = "streak_lit",
    [DEFECT_DARK_PATCH] = "patch_dark",
    [DEFECT_DARK_STREAK] = "streak_dark",
    [DEFECT_STAIN] = "stain",
    [DEFECT_CLUSTER] = "cluster",
    [DEFECT_HOT] = "hot",
    [DEFECT_DEAD] = "dead",
    [DEFECT_BRIGHT] = "bright",
    [DEFECT_KINDS] = NULL,
};

static const double lone_pixel_over_line = 3;

struct mapper {
    struct pool *pool;
    const struct analysis *analysis;
    const struct scene *dark, *flat; /* NULL unless sound */
    struct defect_map map;
    struct defect *pixels;
    size_t pixel_count;
};

static void add(struct mapper *mapper, struct defect defect)
{
    *POOL_APPEND(mapper->pool, mapper->map.defects, mapper->map.count) = defect;
}

static double line_excess(const struct mapper *mapper, enum line_direction direction, int line)
{
    const double in_dark = mapper->dark ? mapper->dark->line_excess[direction][line] : 0;
    const double in_flat = mapper->flat ? mapper->flat->line_excess[direction][line] : 0;
    return fabs(in_dark) > fabs(in_flat) ? in_dark : in_flat;
}

static void add_lines(struct mapper *mapper)
{
    const struct raster *raster = &mapper->analysis->profile->raster;
    for (int y = 0; y < raster->height; y++)
        if (line_excess(mapper, LINE_ROW, y) != 0)
            add(mapper,
                (struct defect){DEFECT_ROW, 0, y, raster->width, 1, line_excess(mapper, LINE_ROW, y)});
    for (int x = 0; x < raster->width; x++)
        if (line_excess(mapper, LINE_COLUMN, x) != 0)
            add(mapper,
                (struct defect){DEFECT_COLUMN, x, 0, 1, raster->height, line_excess(mapper, LINE_COLUMN, x)});
}

static bool is_a_bad_line(const struct mapper *mapper, struct box box)
{
    if (box.width < box.height)
        return line_excess(mapper, LINE_COLUMN, box.x) != 0 &&
               line_excess(mapper, LINE_COLUMN, box.x + box.width - 1) != 0;
    return line_excess(mapper, LINE_ROW, box.y) != 0 &&
           line_excess(mapper, LINE_ROW, box.y + box.height - 1) != 0;
}

static void add_flaws(struct mapper *mapper, const struct scene *scene, bool streaks, enum defect_kind kind)
{
    for (size_t i = 0; scene && i < scene->grid.flaw_count; i++) {
        const struct area_flaw *flaw = &scene->grid.flaws[i];
        const struct box box = flaw->box;
        if (flaw->is_streak == streaks && !(streaks && is_a_bad_line(mapper, box)))
            add(mapper, (struct defect){kind, box.x, box.y, box.width, box.height, flaw->contrast});
    }
}

static void gather_pixels(struct mapper *mapper, const struct scene *scene)
{
    for (size_t i = 0; scene && i < scene->grid.listed_spot_count; i++) {
        const struct spot *spot = &scene->grid.spots[i];
        const double deviation = (double)spot->level - spot->median;
        const enum defect_kind in_light = deviation < 0 ? DEFECT_DEAD : DEFECT_BRIGHT;
        if (scene == mapper->flat || deviation > 0)
            *POOL_APPEND(mapper->pool, mapper->pixels, mapper->pixel_count) = (struct defect){
                scene == mapper->flat ? in_light : DEFECT_HOT, spot->x, spot->y, 1, 1, deviation};
    }
}

static int by_place(const void *first, const void *second)
{
    const struct defect *a = first;
    const struct defect *b = second;
    if (a->y != b->y)
        return a->y - b->y;
    return a->x != b->x ? a->x - b->x : (int)a->kind - (int)b->kind;
}

static bool has_like_at(const struct mapper *mapper, struct defect pixel, int right, int down)
{
    pixel.x += right;
    pixel.y += down;
    return bsearch(&pixel, mapper->pixels, mapper->pixel_count, sizeof pixel, by_place) != NULL;
}

/* A few hot pixels can lift a short line's mean. They are far stronger than the line, and stand alone on it.
 */
static bool belongs_to_line(const struct mapper *mapper, struct defect pixel, enum line_direction direction)
{
    const double excess = line_excess(mapper, direction, direction == LINE_ROW ? pixel.y : pixel.x);
    if (excess == 0)
        return false;
    const int right = direction == LINE_ROW ? TILE_WIDTH : 0;
    const int down = direction == LINE_ROW ? 0 : profile_tile_height(mapper->analysis->profile);
    return fabs(pixel.size) < lone_pixel_over_line * fabs(excess) ||
           has_like_at(mapper, pixel, right, down) || has_like_at(mapper, pixel, -right, -down);
}

static void drop_pixels_of_lines(struct mapper *mapper)
{
    struct defect *kept = pool_zeroed(mapper->pool, mapper->pixel_count, sizeof *kept);
    size_t count = 0;
    for (size_t i = 0; i < mapper->pixel_count; i++)
        if (!belongs_to_line(mapper, mapper->pixels[i], LINE_ROW) &&
            !belongs_to_line(mapper, mapper->pixels[i], LINE_COLUMN))
            kept[count++] = mapper->pixels[i];
    mapper->pixels = kept;
    mapper->pixel_count = count;
}

static bool repeats_the_one_before(const struct mapper *mapper, size_t i)
{
    return i > 0 && mapper->pixels[i].x == mapper->pixels[i - 1].x &&
           mapper->pixels[i].y == mapper->pixels[i - 1].y;
}

static size_t root_of(size_t *parents, size_t i)
{
    while (parents[i] != i)
        i = parents[i] = parents[parents[i]];
    return i;
}

/* On a colour sensor, pixels two apart count as touching: they are neighbours in their own plane. */
static void add_clusters(struct mapper *mapper)
{
    const int reach = mapper->analysis->profile->mosaic == MOSAIC_MONO ? 1 : 2;
    const struct defect *pixels = mapper->pixels;
    size_t *parents = pool_zeroed(mapper->pool, mapper->pixel_count, sizeof *parents);
    struct defect *clusters = pool_zeroed(mapper->pool, mapper->pixel_count, sizeof *clusters);
    for (size_t i = 0; i < mapper->pixel_count; i++) {
        parents[i] = i;
        for (size_t j = i; j-- > 0 && pixels[i].y - pixels[j].y <= reach;)
            if (abs(pixels[i].x - pixels[j].x) <= reach)
                parents[root_of(parents, j)] = root_of(parents, i);
    }
    for (size_t i = 0; i < mapper->pixel_count; i++) {
        struct defect *cluster = &clusters[root_of(parents, i)];
        if (cluster->size == 0)
            *cluster = (struct defect){DEFECT_CLUSTER, pixels[i].x, pixels[i].y, 1, 1, 0};
        const int right =
            cluster->x + cluster->width > pixels[i].x ? cluster->x + cluster->width : pixels[i].x + 1;
        cluster->x = pixels[i].x < cluster->x ? pixels[i].x : cluster->x;
        cluster->width = right - cluster->x;
        cluster->height = pixels[i].y - cluster->y + 1;
        cluster->size += !repeats_the_one_before(mapper, i);
    }
    for (size_t i = 0; i < mapper->pixel_count; i++)
        if (clusters[i].size > 1)
            add(mapper, clusters[i]);
}

static const struct scene *sound_scene(const struct analysis *analysis, int id)
{
    struct error unused;
    const struct scene *scene = &analysis->scenes[id];
    return scene->line_excess[LINE_ROW] && conditions_scene_is_sound(analysis, id, true, &unused) ? scene
                                                                                                  : NULL;
}

struct defect_map defect_map_of(struct pool *pool, const struct analysis *analysis)
{
    struct mapper mapper = {pool, analysis, sound_scene(analysis, SCENE_DARK),
                            sound_scene(analysis, SCENE_FLAT)};
    add_lines(&mapper);
    add_flaws(&mapper, mapper.flat, false, DEFECT_LIT_PATCH);
    add_flaws(&mapper, mapper.flat, true, DEFECT_LIT_STREAK);
    add_flaws(&mapper, mapper.dark, false, DEFECT_DARK_PATCH);
    add_flaws(&mapper, mapper.dark, true, DEFECT_DARK_STREAK);
    for (size_t i = 0; mapper.flat && i < mapper.flat->stains.count; i++) {
        const struct stain *stain = &mapper.flat->stains.stains[i];
        add(&mapper, (struct defect){DEFECT_STAIN, stain->x, stain->y, stain->width, stain->height,
                                     stain->depth_percent});
    }
    gather_pixels(&mapper, mapper.dark);
    gather_pixels(&mapper, mapper.flat);
    if (mapper.pixel_count == 0)
        return mapper.map;
    qsort(mapper.pixels, mapper.pixel_count, sizeof *mapper.pixels, by_place);
    drop_pixels_of_lines(&mapper);
    add_clusters(&mapper);
    for (enum defect_kind kind = DEFECT_HOT; kind < DEFECT_KINDS; kind++)
        for (size_t i = 0; i < mapper.pixel_count; i++)
            if (mapper.pixels[i].kind == kind &&
                !(kind == DEFECT_BRIGHT && repeats_the_one_before(&mapper, i)))
                add(&mapper, mapper.pixels[i]);
    return mapper.map;
}
