/* Calibration tables, applied to the host's frames. */
#include <stdlib.h>
#include <string.h>

#include "calibration/correction.h"
#include "library/call.h"

struct pixgauge_tables {
    struct pixel_table_set set;
};

struct opening {
    const char *folder, *serial;
    struct pixgauge_tables **tables;
};

static bool check_serial(const struct pixel_table_set *set, const char *serial, struct error *error)
{
    return !serial || !*serial || strcmp(serial, set->serial) == 0 ||
           FAIL(error, "the tables are for the unit %s, not %s; name that unit's own tables", set->serial,
                serial);
}

static bool open_tables(void *arguments, struct error *error)
{
    const struct opening *opening = arguments;
    if (!call_require(opening->folder, "folder", error) || !call_require(opening->tables, "tables", error))
        return false;
    struct pixgauge_tables *tables = memory_zeroed(1, sizeof *tables);
    if (!pixel_table_set_from_folder(&tables->set, opening->folder, error) ||
        !check_serial(&tables->set, opening->serial, error)) {
        pixgauge_tables_free(tables);
        return false;
    }
    *opening->tables = tables;
    return true;
}

enum pixgauge_status pixgauge_tables_open(const char *folder, const char *serial,
                                          struct pixgauge_tables **tables, char *message)
{
    if (tables)
        *tables = NULL;
    return call_engine(open_tables, &(struct opening){folder, serial, tables}, message);
}

struct application {
    const struct pixgauge_tables *tables;
    const char *colour;
    struct host_frame frame;
    float *corrected;
    size_t capacity, *width, *height;
};

static bool hand_back(const struct application *job, const struct frame *corrected, struct error *error)
{
    const size_t count = (size_t)corrected->format.width * corrected->format.height;
    if (count > job->capacity)
        return FAIL_AS(error, ERROR_REQUEST,
                       "the corrected frame has %zu samples, but there is room for %zu; give more", count,
                       job->capacity);
    memcpy(job->corrected, corrected->samples, count * sizeof *job->corrected);
    *job->width = corrected->format.width;
    *job->height = corrected->format.height;
    return true;
}

static bool apply_tables(void *arguments, struct error *error)
{
    const struct application *job = arguments;
    if (!call_require(job->tables, "tables", error) || !call_require(job->corrected, "corrected", error) ||
        !call_require(job->width, "corrected_width", error) ||
        !call_require(job->height, "corrected_height", error))
        return false;
    const struct correction_request request = {.colour = job->colour && *job->colour ? job->colour : NULL,
                                               .type = SAMPLE_F32};
    struct pool pool = {0};
    struct frame frame;
    struct frame corrected = {0};
    int64_t clamped = 0;
    const bool ok = call_copy_frame(&pool, &job->frame, &frame, error) &&
                    correction_of_frame(&job->tables->set, &request, &frame, &corrected, &clamped, error) &&
                    hand_back(job, &corrected, error);
    frame_free(&corrected);
    pool_free(&pool);
    return ok;
}

// NOLINTBEGIN(readability-non-const-parameter): they are written through the struct
enum pixgauge_status pixgauge_tables_apply(const struct pixgauge_tables *tables, const char *colour,
                                           const void *samples, enum pixgauge_sample type, size_t width,
                                           size_t height, size_t stride_bytes, float *corrected,
                                           size_t capacity, size_t *corrected_width, size_t *corrected_height,
                                           char *message)
{
    struct application job = {
        .tables = tables,
        .colour = colour,
        .frame = {samples, type, width, height, stride_bytes},
        .corrected = corrected,
        .capacity = capacity,
        .width = corrected_width,
        .height = corrected_height,
    };
    return call_engine(apply_tables, &job, message);
}
// NOLINTEND(readability-non-const-parameter)

void pixgauge_tables_free(struct pixgauge_tables *tables)
{
    if (tables)
        pixel_table_set_free(&tables->set);
    free(tables);
}
