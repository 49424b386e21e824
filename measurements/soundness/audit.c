#include "measurements/soundness/audit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measurements/soundness/coding.h"
#include "measurements/soundness/discord.h"

/* A dead pixel reads black, so above this a run of zeros did not come from the sensor. */
static const double least_pedestal_counts = 4;

void audit_add(struct audit *audit, struct sighting sighting, bool is_lines)
{
    const bool fits =
        audit->frames == 0 || memcmp(&audit->repeats.shape, &sighting.shape, sizeof sighting.shape) == 0;
    if (!is_lines && fits) {
        audit->repeats.shape = sighting.shape;
        repeats_add(&audit->repeats, sighting.sketch);
        sighting.sketch = (struct sketch){0};
    }
    sketch_free(&sighting.sketch);
    if ((audit->frames & (audit->frames - 1)) == 0)
        audit->sightings = memory_resize(audit->sightings, 2 * audit->frames + 1, sizeof sighting);
    audit->sightings[audit->frames++] = sighting;
}

void audit_free(struct audit *audit)
{
    for (size_t i = 0; i < audit->frames; i++)
        sighting_free(&audit->sightings[i]);
    free(audit->sightings);
    repeats_free(&audit->repeats);
    *audit = (struct audit){0};
}

struct texture audit_texture(const struct audit *audit)
{
    return audit->frames ? audit->sightings[0].texture : (struct texture){0};
}

/* Without noise, as in a test pattern, the counter is all that tells two frames apart. */
static bool are_one_frame(const struct sighting *a, const struct sighting *b)
{
    return a->fingerprint == b->fingerprint ||
           (a->texture.is_noisy && a->unstamped_fingerprint == b->unstamped_fingerprint);
}

bool audits_share_a_frame(const struct audit *a, const struct audit *b)
{
    for (size_t i = 0; i < a->frames; i++)
        for (size_t j = 0; j < b->frames; j++)
            if (are_one_frame(&a->sightings[i], &b->sightings[j]))
                return true;
    return false;
}

static bool is_mostly_clipped(const struct sighting *seen)
{
    return 2 * (seen->clipped[END_LOW].samples + seen->clipped[END_HIGH].samples) > seen->measured_samples;
}

static bool frame_is_sound(const struct audit *audit, size_t frame, const struct audit_rule *rule,
                           struct error *why)
{
    const struct sighting *seen = &audit->sightings[frame];
    if (seen->has_non_finite)
        return FAIL(why, "%s has samples that are not finite; capture it again",
                    audit_frame_label(audit, frame).text);
    if (rule->is_series && is_mostly_clipped(seen))
        return true;
    /* No grabber gives floating point, so such a frame was worked out, and may well be even. */
    if (seen->is_constant || (seen->is_constant_but_stamp && frame_has_whole_counts(&seen->format)))
        return FAIL(why,
                    "%s is one constant value%s; check for a stuck grabber, or a gain or offset that clips "
                    "it all, and capture it again",
                    audit_frame_label(audit, frame).text,
                    seen->is_constant ? "" : " but for a counter at its edge");
    const double black = isnan(rule->black_counts) ? seen->texture.level : rule->black_counts;
    if (black >= least_pedestal_counts && !rule->signal->inverted &&
        2 * seen->zeros_in_runs > seen->clipped[END_LOW].samples && seen->clipped[END_LOW].counts == 0 &&
        seen->extent.min >= 0)
        return FAIL(why,
                    "%s has runs of zeros from row %d on, far below black, so the grabber lost data; check "
                    "its cable and packet size, and capture it again",
                    audit_frame_label(audit, frame).text, seen->zero_run_row);
    return true;
}

static bool have_one_depth(const struct audit *audit, struct error *why)
{
    size_t narrow = 0;
    for (size_t i = 0; i < audit->frames; i++)
        narrow += audit->sightings[i].format.type == SAMPLE_U8;
    for (size_t i = 0; narrow < audit->frames && i < audit->frames; i++)
        if (audit->sightings[i].format.type == SAMPLE_U8)
            return FAIL(why,
                        "%s has 8 bits and the scene's other frames have more, so it is a preview and no "
                        "repeat; remove it",
                        audit_frame_label(audit, i).text);
    return true;
}

static bool are_all_different(const struct audit *audit, struct error *why)
{
    for (size_t later = 1; later < audit->frames; later++)
        for (size_t earlier = 0; earlier < later; earlier++)
            if (are_one_frame(&audit->sightings[earlier], &audit->sightings[later]) &&
                !is_mostly_clipped(&audit->sightings[later]))
                return FAIL(why,
                            "%s is a copy of %s, and so no repeat; remove it, or make the grabber wait for a "
                            "new frame",
                            audit_frame_label(audit, later).text, audit_frame_label(audit, earlier).text);
    return true;
}

static void compare_repeats(struct audit *audit, const struct audit_rule *rule)
{
    const struct sighting *first = &audit->sightings[0];
    const struct repeat_rule repeat_rule = {
        .black_counts = rule->black_counts,
        .flicker_fraction = rule->settings->flicker_fraction,
        .sigmas = rule->settings->repeat_sigmas,
        .step_counts = frame_has_whole_counts(&first->format) ? ldexp(1, first->texture.idle_low_bits) : 0,
        .is_lit = rule->is_lit,
        .may_saturate = rule->may_saturate,
    };
    const struct discord discord = repeats_compare(&audit->repeats, repeat_rule);
    audit->noise_counts = rule->is_lit ? discord.noise_counts : repeats_noise(&audit->repeats);
    if (discord.kind != DISCORD_NONE && discord.odd_count > rule->dropped_repeats)
        discord_explain(&discord, audit, rule, &audit->unsound);
}

static void judge(struct audit *audit, const struct audit_rule *rule)
{
    for (size_t i = 0; i < audit->frames; i++)
        if (!coding_is_right(audit, i, rule, &audit->miscoded) ||
            !frame_is_sound(audit, i, rule, &audit->unsound))
            return;
    if (have_one_depth(audit, &audit->unsound) && !rule->is_series &&
        are_all_different(audit, &audit->unsound))
        compare_repeats(audit, rule);
}

void audit_conclude(struct audit *audit, struct audit_rule rule)
{
    audit->noise_counts = NAN;
    for (size_t i = 0; i < audit->frames; i++) {
        const struct sighting *seen = &audit->sightings[i];
        audit->measured_samples += seen->measured_samples;
        for (int end = 0; end < ENDS; end++)
            if (seen->clipped[end].samples > 0)
                audit->clipped[end] = (struct pile){seen->clipped[end].counts,
                                                    audit->clipped[end].samples + seen->clipped[end].samples};
    }
    if (audit->frames > 0)
        judge(audit, &rule);
    repeats_free(&audit->repeats);
}

double audit_clipped_share(const struct audit *audit, int end)
{
    const int64_t samples = end == ENDS ? audit->clipped[END_LOW].samples + audit->clipped[END_HIGH].samples
                                        : audit->clipped[end].samples;
    return samples ? (double)samples / (double)audit->measured_samples : 0;
}

bool audit_passed(const struct audit *audit, struct error *why)
{
    const char *message = audit->miscoded.message[0] ? audit->miscoded.message : audit->unsound.message;
    return !message[0] || FAIL(why, "%s", message);
}

bool audit_is_unclipped(const struct audit *audit, double most_share, struct error *why)
{
    const int end = audit->clipped[END_HIGH].samples > audit->clipped[END_LOW].samples ? END_HIGH : END_LOW;
    return audit_clipped_share(audit, ENDS) <= most_share ||
           FAIL(why, "%s is clipped: %.3g %% of its samples pile up at %g counts; %s, and capture it again",
                audit_label(audit).text, 100 * audit_clipped_share(audit, ENDS), audit->clipped[end].counts,
                end == END_HIGH ? "lower the gain or the light"
                                : "raise the offset, or turn the black clamp off");
}
