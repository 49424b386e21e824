#include "measurements/average.h"

#include "base/bounds.h"

/* Leaves open_count as it was after the last frame. */
static bool open_next(struct average *average, struct error *error)
{
    struct frame_stream *stream = NULL;
    if (!average->source->next(average->source, &stream, error))
        return false;
    if (!stream)
        return true;
    struct intake *intake = &average->intakes[average->open_count++];
    if (!intake_open(intake, stream, average->signal, error))
        return false;
    if (average->frame_count++ == 0) {
        average->width = intake->width;
        average->height = intake->height;
        average->name = pool_text(&average->pool, stream->name);
    }
    if (average->frame_count > MAX_SCENE_FRAMES)
        return FAIL(error, "%s: a scene may have at most %d frames; use fewer", stream->name,
                    MAX_SCENE_FRAMES);
    if (intake->width != average->width || intake->height != average->height)
        return FAIL(error, "%s is %d x %d, but %s is %d x %d; capture a scene's repeats at one size",
                    stream->name, intake->width, intake->height, average->name, average->width,
                    average->height);
    return true;
}

static bool open_batch(struct average *average, struct error *error)
{
    for (int before = -1; average->open_count > before && average->open_count < MAX_SIDE_BY_SIDE;) {
        before = average->open_count;
        if (!open_next(average, error))
            return false;
    }
    return true;
}

static void close_batch(struct average *average)
{
    for (int i = 0; i < average->open_count; i++)
        intake_close(&average->intakes[i], average->audit);
    average->open_count = 0;
}

static bool add_rows(struct average *average, int first_intake, float *total, struct error *error)
{
    for (int i = first_intake; i < average->open_count; i++) {
        if (!intake_row(&average->intakes[i], &average->region, average->scratch, error))
            return false;
        average->kernels->add(total, average->scratch, average->width);
    }
    return true;
}

static bool stack_all(struct average *average, struct error *error)
{
    average->stacked = pool_zeroed(&average->pool, (size_t)average->width * average->height, sizeof(float));
    while (average->open_count > 0) {
        for (int row = 0; row < average->height; row++) {
            const size_t y = intake_next_y(&average->intakes[0]);
            if (!add_rows(average, 0, average->stacked + y * average->width, error))
                return false;
        }
        close_batch(average);
        if (!open_batch(average, error))
            return false;
    }
    return true;
}

bool average_open(struct average *average, struct frame_source *source, const struct signal *signal,
                  struct audit *audit, struct error *error)
{
    *average =
        (struct average){.source = source, .signal = signal, .audit = audit, .kernels = kernels_best()};
    audit_free(audit);
    source->rewind(source);
    if (!open_batch(average, error))
        return false;
    average->scratch = pool_zeroed(&average->pool, average->width, sizeof(float));
    return average->open_count > 0 || FAIL(error, "a scene has no frames; capture it again");
}

bool average_row(struct average *average, float *out, struct error *error)
{
    const bool must_stack = average->open_count == MAX_SIDE_BY_SIDE || average->signal->flip & FLIP_Y;
    if (average->next_row == 0 && must_stack && !stack_all(average, error))
        return false;
    const size_t y = average->next_row++;
    if (average->stacked)
        average->kernels->decode(SAMPLE_F32, average->stacked + y * average->width, average->width, out);
    else if (!intake_row(&average->intakes[0], &average->region, out, error) ||
             !add_rows(average, 1, out, error))
        return false;
    const float divisor = (float)average->frame_count * (average->signal->inverted ? -1.0F : 1.0F);
    if (divisor != 1)
        average->kernels->divide(out, divisor, average->width);
    return true;
}

void average_close(struct average *average)
{
    close_batch(average);
    pool_free(&average->pool);
}
