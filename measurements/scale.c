#include "measurements/scale.h"

#include <math.h>

#include "measurements/soundness/coding.h"

/* One idle bit may be a sensor's stuck data line. */
enum { FEWEST_IDLE_BITS = 2 };

static bool holds_samples(const struct analysis *analysis, int id)
{
    return analysis->scenes[id].audit.measured_samples > 0;
}

static bool is_narrow(const struct analysis *analysis, int id)
{
    return analysis->scenes[id].audit.sightings[0].format.type == SAMPLE_U8;
}

static void doubt_previews(struct analysis *analysis)
{
    int wide = NO_SCENE;
    for (int id = 0; id < MAX_SCENES; id++)
        if (holds_samples(analysis, id) && analysis->scenes[id].audit.sightings[0].extent.max > UINT8_MAX)
            wide = id;
    for (int id = 0; wide != NO_SCENE && id < MAX_SCENES; id++)
        if (holds_samples(analysis, id) && is_narrow(analysis, id))
            error_format(&analysis->scenes[id].doubt,
                         "%s has 8 bits and %s has more, so it is a preview or from another camera mode; "
                         "save it at the full depth",
                         audit_label(&analysis->scenes[id].audit).text,
                         audit_label(&analysis->scenes[wide].audit).text);
}

bool scale_is_right(struct analysis *analysis, double excess, struct error *fault)
{
    doubt_previews(analysis);
    const struct audit *most = NULL;
    const struct audit *fewest = NULL;
    for (int id = 0; id < MAX_SCENES; id++) {
        const struct audit *audit = &analysis->scenes[id].audit;
        if (!audit_texture(audit).is_noisy || is_narrow(analysis, id) ||
            !frame_has_whole_counts(&audit->sightings[0].format))
            continue;
        most = !most || audit_texture(audit).idle_low_bits > audit_texture(most).idle_low_bits ? audit : most;
        fewest = !fewest || audit_texture(audit).idle_low_bits < audit_texture(fewest).idle_low_bits ? audit
                                                                                                     : fewest;
    }
    const int idle = most ? audit_texture(most).idle_low_bits : 0;
    if (idle < FEWEST_IDLE_BITS)
        return true;
    const struct label file = audit_label(most);
    if (idle - audit_texture(fewest).idle_low_bits >= FEWEST_IDLE_BITS)
        return FAIL(fault,
                    "%s is left-justified, with its lowest %d bits always clear, and %s is not; save every "
                    "scene in one way",
                    file.text, idle, audit_label(fewest).text);
    if (excess > 2 || (isnan(excess) && analysis->signal.bits + idle == 16)) {
        coding_explain_left_justified(
            file.text, excess > 2 ? (int)fmin(idle, fmax(FEWEST_IDLE_BITS, ceil(log2(excess) - 0.2))) : idle,
            &analysis->signal, fault);
        return false;
    }
    if (isnan(excess) && !analysis->signal.bits)
        analysis->caveat = pool_format(&analysis->pool,
                                       "the samples are left-justified by %d bits, and are taken as stored; "
                                       "if the limits mean that, state bits = 16",
                                       idle);
    return true;
}
