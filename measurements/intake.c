#include "measurements/intake.h"

#include <math.h>
#include <stdlib.h>

#include "base/checksum.h"

/* Two captures differ in nearly every row, so some rows and the extremes of the rest tell them apart. */
enum { FINGERPRINTED_ROWS = 32 };

void audit_free(struct audit *audit)
{
    free(audit->fingerprints);
    *audit = (struct audit){0};
}

bool audits_share_a_frame(const struct audit *a, const struct audit *b)
{
    for (size_t i = 0; i < a->frames; i++)
        for (size_t j = 0; j < b->frames; j++)
            if (a->fingerprints[i] == b->fingerprints[j])
                return true;
    return false;
}

bool intake_open(struct intake *intake, struct frame_stream *stream, const struct signal *signal,
                 struct error *error)
{
    const struct frame_format *format = &stream->format;
    *intake = (struct intake){
        .stream = stream,
        .signal = signal,
        .kernels = kernels_best(),
        .width = format->width - signal->skip_columns - signal->skip_columns_after,
        .height = format->height - signal->skip_rows - signal->skip_rows_after,
        .full_scale = fmin(format->full_scale, signal->bits ? ldexp(1, signal->bits) - 1 : INFINITY),
        .extent = {INFINITY, -INFINITY},
        .fingerprint = checksum_start(),
    };
    if (intake->width < 1 || intake->height < 1)
        return FAIL(error, "%s is %d x %d, so the skip_ keys leave nothing; correct them", stream->name,
                    format->width, format->height);
    for (int y = 0; y < signal->skip_rows; y++)
        if (!stream->next_row(stream, error))
            return false;
    return true;
}

void intake_skip_audit(struct intake *intake)
{
    checksum_finish(intake->fingerprint);
    intake->fingerprint = NULL;
}

int intake_next_y(const struct intake *intake)
{
    return intake->signal->flip & FLIP_Y ? intake->height - 1 - intake->rows_taken : intake->rows_taken;
}

static int64_t count_between(const float *row, const struct region *region, double low, double high)
{
    const float least = (float)low;
    const float most = (float)high;
    int count = 0;
    for (int i = 0; i < region->column_spans; i++)
        for (int x = region->columns[i].first; x < region->columns[i].end; x++)
            count += row[x] >= least && row[x] <= most;
    return count;
}

/* 2^n - 1 for a converter of 8 bits or more, or the same moved to the top of 16 bits. */
static bool is_likely_full_scale(double counts)
{
    if (counts < 255 || counts > UINT32_MAX || counts != floor(counts))
        return false;
    const uint64_t whole = (uint64_t)counts;
    const uint64_t below_16_bits = 65536 - whole;
    return (whole & (whole + 1)) == 0 ||
           (whole < 65536 && below_16_bits <= 256 && (below_16_bits & (below_16_bits - 1)) == 0);
}

static void count_clipped(struct intake *intake, const struct region *region, const float *row,
                          struct extent extent)
{
    for (int i = 0; i < region->column_spans; i++)
        intake->measured_samples += region->columns[i].end - region->columns[i].first;
    const double lowest = intake->stream->format.lowest;
    if (extent.max >= intake->full_scale) {
        intake->clipped_samples += count_between(row, region, intake->full_scale, INFINITY);
    } else if (!intake->signal->bits && extent.max >= intake->pile_counts &&
               is_likely_full_scale(extent.max)) {
        if (extent.max > intake->pile_counts)
            intake->pile_samples = 0;
        intake->pile_counts = extent.max;
        intake->pile_samples += count_between(row, region, extent.max, extent.max);
    }
    if (lowest < 0 && extent.min <= lowest)
        intake->clipped_samples += count_between(row, region, lowest, lowest);
    if (extent.min <= 0)
        intake->zero_samples += count_between(row, region, 0, 0);
}

static void reverse(float *row, int count)
{
    for (int left = 0, right = count - 1; left < right; left++, right--) {
        const float swapped = row[left];
        row[left] = row[right];
        row[right] = swapped;
    }
}

bool intake_row(struct intake *intake, const struct region *region, float *out, struct error *error)
{
    const char *samples = intake->stream->next_row(intake->stream, error);
    if (!samples)
        return false;
    struct frame_format skipped = intake->stream->format;
    skipped.width = intake->signal->skip_columns;
    struct extent extent =
        intake->kernels->decode(skipped.type, samples + frame_row_bytes(&skipped), intake->width, out);
    if (isnan(extent.max)) {
        intake->has_non_finite = true;
        extent.max = extent.min;
    }
    if (intake->signal->flip & FLIP_X)
        reverse(out, intake->width);
    if (!intake->fingerprint) {
        intake->rows_taken++;
        return true;
    }

    intake->extent.min = extent.min < intake->extent.min ? extent.min : intake->extent.min;
    intake->extent.max = extent.max > intake->extent.max ? extent.max : intake->extent.max;
    const int y = intake_next_y(intake);
    if (y >= region->rows.first && y < region->rows.end)
        count_clipped(intake, region, out, extent);
    checksum_add(intake->fingerprint, &extent, sizeof extent);
    if (intake->rows_taken++ % (intake->height / FINGERPRINTED_ROWS + 1) == 0)
        checksum_add(intake->fingerprint, out, (size_t)intake->width * sizeof *out);
    return true;
}

void intake_close(struct intake *intake, struct audit *audit)
{
    const uint64_t fingerprint = checksum_finish(intake->fingerprint);
    if (audit && intake->stream && intake->rows_taken == intake->height) {
        const struct extent extent = intake->extent;
        audit->fingerprints = memory_resize(audit->fingerprints, audit->frames + 1, sizeof fingerprint);
        audit->fingerprints[audit->frames++] = fingerprint;
        audit->measured_samples += intake->measured_samples;
        audit->clipped_samples += intake->clipped_samples;
        if (extent.max == intake->pile_counts)
            audit->clipped_samples += intake->pile_samples;
        if (extent.min == 0) /* in a frame that goes below it, zero is an ordinary value */
            audit->clipped_samples += intake->zero_samples;
        audit->max_counts = fmax(audit->max_counts, extent.max);
        audit->has_constant_frame |= extent.min == extent.max;
        audit->has_non_finite |= intake->has_non_finite;
        audit->exceeds_bits |= intake->signal->bits && extent.max > ldexp(1, intake->signal->bits) - 1;
    }
    if (intake->stream)
        intake->stream->close(intake->stream);
    *intake = (struct intake){0};
}
