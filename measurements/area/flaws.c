#include "measurements/area/flaws.h"

#include <math.h>
#include <stdlib.h>

#include "measurements/area/findings.h"

enum {
    MOST_FINDINGS = 1000, /* the strongest */
    WIDEST_STREAK_PX = 8,
    STREAK_LENGTH_OVER_WIDTH = 4
};

/* Two findings are one flaw if the box about both is at most this much of their own two. */
static const double most_joined_area = 2;

/* Noise makes the strongest piece of a long faint line up to this much stronger than the whole. */
static const double piece_sigmas = 4.5;

static int by_strength(const void *first, const void *second)
{
    const struct finding *a = first;
    const struct finding *b = second;
    if (fabs(a->contrast) != fabs(b->contrast))
        return fabs(a->contrast) > fabs(b->contrast) ? -1 : 1;
    return a->box.y != b->box.y ? a->box.y - b->box.y : a->box.x - b->box.x;
}

static void sort_strongest_first(struct findings *findings)
{
    if (findings->count > 1)
        qsort(findings->items, findings->count, sizeof *findings->items, by_strength);
    findings->count = findings->count < MOST_FINDINGS ? findings->count : MOST_FINDINGS;
}

static double area_of(struct box box)
{
    return (double)box.width * box.height;
}

static struct box box_about(struct box a, struct box b)
{
    const int left = a.x < b.x ? a.x : b.x;
    const int top = a.y < b.y ? a.y : b.y;
    const int right = a.x + a.width > b.x + b.width ? a.x + a.width : b.x + b.width;
    const int bottom = a.y + a.height > b.y + b.height ? a.y + a.height : b.y + b.height;
    return (struct box){left, top, right - left, bottom - top};
}

static bool are_one_flaw(const struct finding *a, const struct finding *b, int tile_height)
{
    const struct box both = box_about(a->box, b->box);
    const bool touch = both.width < a->box.width + b->box.width + TILE_WIDTH &&
                       both.height < a->box.height + b->box.height + tile_height;
    return touch && (a->contrast > 0) == (b->contrast > 0) &&
           area_of(both) <= most_joined_area * (area_of(a->box) + area_of(b->box));
}

/* The flaw is as strong as its strongest part, unless noise alone sets that part above a surer measure. */
static struct finding joined(const struct finding *a, const struct finding *b)
{
    const struct finding *stronger = fabs(a->contrast) >= fabs(b->contrast) ? a : b;
    const struct finding *weaker = stronger == a ? b : a;
    const bool is_noise = weaker->noise < stronger->noise &&
                          fabs(stronger->contrast - weaker->contrast) < piece_sigmas * stronger->noise;
    struct finding both = is_noise ? *weaker : *stronger;
    both.box = box_about(a->box, b->box);
    return both;
}

static void join_overlapping(struct findings *findings, int tile_height)
{
    struct finding *items = findings->items;
    for (size_t before = 0; before != findings->count;) {
        before = findings->count;
        for (size_t i = 0; i < findings->count; i++)
            for (size_t other = findings->count; --other > i;)
                if (are_one_flaw(&items[i], &items[other], tile_height)) {
                    items[i] = joined(&items[i], &items[other]);
                    items[other] = items[--findings->count];
                }
    }
}

static bool is_streak(struct box box)
{
    const int shorter = box.width < box.height ? box.width : box.height;
    return shorter <= WIDEST_STREAK_PX &&
           box.width + box.height - shorter >= STREAK_LENGTH_OVER_WIDTH * shorter;
}

bool flaws_find(const struct reduction *task, struct survey *survey, const struct average *average,
                struct grid *grid, struct error *error)
{
    struct relief relief = relief_of(task, grid, survey);
    struct findings findings = {0};
    findings_add_groups(&findings, &relief);
    findings_add_faint_lines(&findings, &relief);
    sort_strongest_first(&findings);
    const bool ok = findings_drop_transients(&findings, &relief, average, error);
    join_overlapping(&findings, grid->zones.tile_height);
    sort_strongest_first(&findings);
    for (size_t i = 0; ok && i < findings.count; i++) {
        const struct finding *finding = &findings.items[i];
        *POOL_APPEND(&grid->pool, grid->flaws, grid->flaw_count) = (struct area_flaw){
            .box = finding->box,
            .is_streak = is_streak(finding->box),
            .contrast = relief.is_lit ? 100 * finding->contrast : finding->contrast,
        };
    }
    pool_free(&findings.pool);
    pool_free(&relief.pool);
    return ok;
}
