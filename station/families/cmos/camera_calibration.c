/* Lens shading, white balance and the colour matrix of a sensor that corrects itself. */
#include <math.h>

#include "station/families/cmos/camera.h"
#include "station/families/cmos/lens_shading.h"

enum { FULL_COMPENSATION = 15, BALANCE_ROUNDS = 6, FIRST_BALANCE_CODE = 64 };

static bool set_shading(struct camera_run *camera, const struct shading_codes *codes, struct error *error)
{
    struct pool *pool = &camera->run->record->pool;
    bool ok = camera_set(camera, "R_LSFT_1", codes->shift, error);
    for (int colour = 0; ok && colour < 3; colour++) {
        const char letter = "RGB"[colour];
        const int *terms = codes->terms[colour];
        ok = camera_set(camera, pool_format(pool, "R_LSC_%c1", letter), terms[TERM_QUARTIC], error) &&
             camera_set(camera, pool_format(pool, "R_LSC_%c2", letter), terms[TERM_SQUARE], error) &&
             camera_set(camera, pool_format(pool, "R_OffsetX_%c", letter), terms[TERM_X], error) &&
             camera_set(camera, pool_format(pool, "R_OffsetY_%c", letter), terms[TERM_Y], error);
    }
    return ok;
}

static bool enable_shading(struct camera_run *camera, struct error *error)
{
    return camera_set(camera, "R_Shading_CP_R_NL", FULL_COMPENSATION, error) &&
           camera_set(camera, "R_Shading_EnH", 1, error);
}

static bool try_shading(void *context, const struct shading_codes *codes, double *levels, struct error *error)
{
    struct camera_run *camera = context;
    const struct grid *grid = &camera->run->analysis->scenes[SCENE_FLAT_CORRECTED].grid;
    if (!set_shading(camera, codes, error) || !camera_try(camera, SCENE_FLAT_CORRECTED, error))
        return false;
    for (enum component colour = COMPONENT_R; colour <= COMPONENT_B; colour++)
        for (int row = 0; row < grid->zones.y.cell_count; row++)
            for (int column = 0; column < grid->zones.x.cell_count; column++)
                *levels++ = grid_cell(grid, cmos_channel(camera->run->plan->profile, colour), row, column);
    return true;
}

static double from_middle(const struct axis *axis, int cell, int width)
{
    return (double)(axis->edges[cell] + axis->edges[cell + 1] - axis->pixels) / width;
}

bool camera_calibrate_shading(struct camera_run *camera, struct error *error)
{
    struct unit_run *run = camera->run;
    struct pool *pool = &run->record->pool;
    const struct layout layout = layout_of(&run->plan->profile->raster, LAYOUT_EFFECTIVE, READOUT_NORMAL);
    const struct zones zones = zones_of(pool, run->plan->profile, &layout);
    const int count = zones.x.cell_count * zones.y.cell_count;
    double *x = pool_zeroed(pool, count, sizeof *x);
    double *y = pool_zeroed(pool, count, sizeof *y);
    for (int cell = 0; cell < count; cell++) {
        x[cell] = from_middle(&zones.x, cell % zones.x.cell_count, layout.width);
        y[cell] = from_middle(&zones.y, cell / zones.x.cell_count, layout.width);
    }
    int64_t shift = 0;
    if (!unit_run_step(run, "lens shading", error) ||
        !chip_read_field(camera->chip, "R_LSFT_1", &shift, error) || !enable_shading(camera, error))
        return false;
    struct shading_codes codes = {.shift = (int)shift};
    if (!lens_shading_calibrate(&(struct shading_bench){count, x, y, try_shading, camera}, &codes, error) ||
        !set_shading(camera, &codes, error) || !enable_shading(camera, error))
        return false;
    camera_keep_pending(camera);
    return camera_take(camera, SCENE_FLAT_CORRECTED, 1, 0, error);
}

/* The sheet has no manual gains, so each automatic one is pinned between equal bounds. */
static bool pin_balance(struct camera_run *camera, const double codes[2], struct error *error)
{
    return camera_set(camera, "R_AWB_DGnR_LB_by2", lround(codes[0]), error) &&
           camera_set(camera, "R_AWB_DGnR_UB_by2", lround(codes[0]), error) &&
           camera_set(camera, "R_AWB_DGnB_LB_by2", lround(codes[1]), error) &&
           camera_set(camera, "R_AWB_DGnB_UB_by2", lround(codes[1]), error) &&
           camera_set(camera, "R_AWB_EnH", 1, error);
}

bool camera_calibrate_balance(struct camera_run *camera, struct error *error)
{
    static const enum component colours[] = {COMPONENT_R, COMPONENT_B};
    const struct analysis *analysis = camera->run->analysis;
    const int settle = camera->chip->settings->settle_frames;
    double codes[] = {FIRST_BALANCE_CODE, FIRST_BALANCE_CODE};
    bool has_moved = true;
    if (!unit_run_step(camera->run, "white balance", error) ||
        !camera_set_matrix(camera, &colour_identity, error))
        return false;
    for (int round = 0; has_moved && round < BALANCE_ROUNDS; round++) {
        struct burst settling = {0};
        const bool ok = pin_balance(camera, codes, error) &&
                        camera_grab(camera, SCENE_FLAT_BALANCED, 1, settle, &settling, error) &&
                        unit_run_try(camera->run, SCENE_FLAT_BALANCED, &settling, camera->conditions, error);
        burst_free(&settling);
        if (!ok)
            return false;
        has_moved = false;
        for (size_t i = 0; i < COUNT_OF(colours); i++) {
            const double gain = cmos_mean(analysis, SCENE_FLAT_BALANCED, COMPONENT_G) /
                                fmax(cmos_mean(analysis, SCENE_FLAT_BALANCED, colours[i]), 1);
            const double next = fmin(fmax(rint(codes[i] * gain), 1), UINT8_MAX);
            has_moved |= next != codes[i];
            codes[i] = next;
        }
    }
    if (!pin_balance(camera, codes, error))
        return false;
    camera_keep_pending(camera);
    return camera_take(camera, SCENE_FLAT_BALANCED, 1, settle, error);
}

bool camera_calibrate_colour(struct camera_run *camera, struct error *error)
{
    struct unit_run *run = camera->run;
    struct colour_matrix matrix;
    if (!unit_run_step(run, "colour matrix", error) || !rig_select(run->rig, ROLE_TARGET, "chart", error) ||
        !camera_take(camera, SCENE_CHART, 1, 0, error) || !unit_run_drain(run, error))
        return false;
    if (!cmos_fit_colour_matrix(run->analysis, &matrix, error) || !camera_set_matrix(camera, &matrix, error))
        return FAIL_WITHIN(error, "target");
    camera_keep_pending(camera);
    return camera_take(camera, SCENE_CHART_CORRECTED, 1, 0, error) &&
           rig_select(run->rig, ROLE_TARGET, "white", error);
}
