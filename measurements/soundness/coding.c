#include "measurements/soundness/coding.h"

#include <math.h>

void coding_explain_left_justified(const char *file, int shift, const struct signal *signal,
                                   struct error *why)
{
    struct error cure = {"state bits = 16, and give limits and levels in those counts"};
    if (!isnan(signal->mv_per_count))
        error_format(&cure, "state bits = 16 and mv_per_count = %.10g", ldexp(signal->mv_per_count, -shift));
    error_format(why,
                 "%s is left-justified: its lowest %d bits are always clear, so it reads %d times too high; "
                 "save the converter's own counts, or %s",
                 file, shift, 1 << shift, cure.message);
}

static bool fits_its_bits(const char *file, const struct sighting *seen, const struct signal *signal,
                          struct error *why)
{
    if (!signal->bits || seen->extent.max <= ldexp(1, signal->bits) - 1)
        return true;
    const int shift = 16 - signal->bits;
    if (shift > 0 && seen->texture.idle_low_bits >= shift)
        coding_explain_left_justified(file, shift, signal, why);
    else
        error_format(why,
                     "%s reaches %.0f counts, which %d bits cannot hold; correct bits, or the byte order",
                     file, seen->extent.max, signal->bits);
    return false;
}

bool coding_is_right(const struct audit *audit, size_t frame, const struct audit_rule *rule,
                     struct error *why)
{
    const struct sighting *seen = &audit->sightings[frame];
    const enum coding coding = seen->texture.coding;
    const bool may_be_rough = rule->has_bars || rule->is_series;
    if (coding == CODING_PLAUSIBLE &&
        !(rule->signal->bits && seen->extent.max > ldexp(1, rule->signal->bits) - 1))
        return true;
    const struct label file = audit_frame_label(audit, frame);
    if (coding == CODING_BYTES_SWAPPED && !rule->has_bars)
        return FAIL(
            why,
            "%s is in the wrong byte order: it is smooth only with each sample's bytes swapped; for a raw "
            "file change raw_type between u16 and u16be, and save any other again as its format requires",
            file.text);
    if ((coding == CODING_PACKED_10 || coding == CODING_PACKED_12) && !may_be_rough)
        return FAIL(
            why, "%s holds packed samples, but is read as plain ones; state the camera's raw_type: %s",
            file.text,
            coding == CODING_PACKED_12 ? "raw12, mono12p, mono12packed or mono10packed" : "raw10 or mono10p");
    if (coding == CODING_SCRAMBLED && !may_be_rough)
        return FAIL(why,
                    "%s is as rough as random bytes, so it is not read as it was written; check the byte "
                    "order, and raw_type if it is packed, as raw10 is",
                    file.text);
    return fits_its_bits(file.text, seen, rule->signal, why);
}
