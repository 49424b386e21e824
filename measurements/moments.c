#include "measurements/moments.h"

#include <math.h>

bool moments_of_stream(struct frame_stream *stream, struct moments *moments, struct error *error)
{
    /* Sums are taken about the first sample, so that a large offset does not swamp a small spread. */
    double origin = NAN;
    double sum = 0;
    double squares = 0;
    double count = 0;
    *moments = (struct moments){.min = NAN, .max = NAN};
    for (int y = 0; y < stream->format.height; y++) {
        const void *row = stream->next_row(stream, error);
        if (!row)
            return false;
        for (int x = 0; x < stream->format.width; x++) {
            const double sample = row_sample(stream->format.type, row, x);
            if (!isfinite(sample)) {
                moments->not_finite++;
                continue;
            }
            if (count++ == 0)
                origin = moments->min = moments->max = sample;
            moments->min = sample < moments->min ? sample : moments->min;
            moments->max = sample > moments->max ? sample : moments->max;
            sum += sample - origin;
            squares += (sample - origin) * (sample - origin);
        }
    }
    moments->mean = count > 0 ? origin + sum / count : NAN;
    moments->sd = count > 0 ? sqrt(fmax(squares - sum * sum / count, 0) / count) : NAN;
    return true;
}
