#include "calibration/depth.h"

#include <math.h>

enum { BYTE_BITS = 8, WORD_BITS = 16 };

/* 0 for an unknown or infinite full scale. */
static int bits_of(double full_scale)
{
    return full_scale > 0 && isfinite(full_scale) ? (int)ceil(log2(full_scale + 1)) : 0;
}

int pixel_table_depth_bits(const struct pixel_table_set *set)
{
    const int file_bits = bits_of(set->full_scale);
    const bool file_tells = file_bits > 0 && file_bits < WORD_BITS;
    return file_tells && (set->signal.bits == 0 || file_bits < set->signal.bits) ? file_bits
                                                                                 : set->signal.bits;
}

/* The higher of the mean levels of the dark and white scenes. */
static double top_level_counts(const struct pixel_table_set *set, const struct pixel_table *table)
{
    const size_t pixels = (size_t)table->width * table->height;
    double sum = 0;
    for (size_t i = 0; i < pixels; i++)
        sum += table->dark[i];
    return sum / (double)pixels + (set->signal.inverted ? 0 : table->white_counts);
}

static bool file_depth_differs(const struct pixel_table_set *set, int frame_bits)
{
    const int file_bits = bits_of(set->full_scale);
    const int bits = pixel_table_depth_bits(set);
    if (frame_bits == 0 || frame_bits == file_bits)
        return false;
    if (file_bits > 0 && (file_bits <= BYTE_BITS) != (frame_bits <= BYTE_BITS))
        return bits != BYTE_BITS || frame_bits != BYTE_BITS;
    if (frame_bits >= WORD_BITS || bits == 0)
        return false;
    /* Where the tables' own files are unknown, those too may have had room to spare. */
    return file_bits == 0 ? frame_bits < bits : frame_bits != bits;
}

bool pixel_table_depth_check(const struct pixel_table_set *set, const struct pixel_table *table,
                             const struct frame_stream *frame, int stated_bits, struct error *error)
{
    static const char cure[] = "capture it at their depth, or calibrate at its own";
    const int bits = pixel_table_depth_bits(set);
    const int frame_bits = bits_of(frame->format.full_scale);
    if (stated_bits > 0 && bits > 0 && stated_bits != bits && stated_bits != set->signal.bits)
        return FAIL(error, "%s has a depth of %d bits by its capture.ini, but the tables are for %d; %s",
                    frame->name, stated_bits, bits, cure);
    if (file_depth_differs(set, frame_bits))
        return FAIL(error, "%s has a depth of %d bits, but the tables are for %d; %s", frame->name,
                    frame_bits, bits ? bits : bits_of(set->full_scale), cure);
    if (frame_bits > 0 && frame_bits < WORD_BITS && top_level_counts(set, table) > frame->format.full_scale)
        return FAIL(error, "%s has a depth of %d bits, but the tables' frames were at %.0f counts; %s",
                    frame->name, frame_bits, top_level_counts(set, table), cure);
    return true;
}
