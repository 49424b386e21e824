#include "measurements/soundness/discord.h"

#include <math.h>
#include <stdio.h>

static struct label repeat_label(const struct audit *audit, size_t repeat, bool is_lines)
{
    if (!is_lines)
        return audit_frame_label(audit, repeat);
    size_t frame = 0;
    for (; frame + 1 < audit->frames && repeat >= (size_t)audit->sightings[frame].format.height; frame++)
        repeat -= audit->sightings[frame].format.height;
    struct label label;
    snprintf(label.text, sizeof label.text, "line %zu of %.256s", repeat + 1,
             audit_frame_label(audit, frame).text);
    return label;
}

void discord_explain(const struct discord *discord, const struct audit *audit, const struct audit_rule *rule,
                     struct error *why)
{
    const size_t count = audit->repeats.count;
    const bool is_pair = count == 2;
    const struct label odd = repeat_label(audit, discord->odd, rule->is_lines);
    struct label others = {"the scene's other repeats"};
    if (is_pair)
        others = repeat_label(audit, 1 - discord->odd, rule->is_lines);
    /* Of two, the usual level is half way. */
    const double other_level = is_pair ? 2 * discord->usual_level - discord->odd_level : discord->usual_level;
    const double scale =
        signal_units_per_count(rule->signal) * (rule->signal->inverted && !rule->is_lines ? -1 : 1);
    const char *unit = signal_unit(rule->signal);
    const char *cure = is_pair || discord->odd_count > 1 || rule->is_lines
                           ? "clear the scene's files and capture it again"
                           : "remove it, or capture the scene again";
    if (rule->is_lines && discord->odd == 0 && discord->odd_count == 1 && !is_pair)
        cure = "if the first line is always stale, set skip_rows = 1 under [signal]";
    struct error place = {""};
    if (rule->is_lines)
        error_format(&place, "pixels %d to %d", discord->columns.first + 1, discord->columns.end);
    else
        error_format(&place, "rows %d to %d, columns %d to %d of the frame", discord->rows.first,
                     discord->rows.end - 1, discord->columns.first, discord->columns.end - 1);

    switch (discord->kind) {
    case DISCORD_LEVEL:
        error_format(why,
                     "%s disagrees with %s in level, %.4g against %.4g %s: a frame is left from another unit "
                     "or scene, or the %s changed; %s",
                     odd.text, others.text, discord->odd_level * scale, other_level * scale, unit,
                     rule->is_lit ? "light" : "temperature, offset or darkness", cure);
        break;
    case DISCORD_PLACE:
        error_format(why,
                     "%s disagrees with %s in %s, %.4g against %.4g %s: a frame is torn or from another "
                     "unit, data was lost, something moved, or there is hum; %s",
                     odd.text, others.text, place.message, discord->odd_level * scale, other_level * scale,
                     unit, cure);
        break;
    case DISCORD_NOISE:
        error_format(
            why,
            "%s and %s differ pixel by pixel by %.3g %s, and other repeats by %.3g: one is an average of "
            "others, is filtered, or is from another unit; keep only this unit's frames, as captured",
            odd.text, repeat_label(audit, discord->odd + 1, rule->is_lines).text,
            fabs(discord->odd_level * scale), unit, fabs(discord->usual_level * scale));
        break;
    case DISCORD_COLOUR:
        error_format(
            why, "%s disagrees with %s in colour: a frame is from another unit or filter, or is flipped; %s",
            odd.text, others.text, cure);
        break;
    default:
        error_format(why,
                     "%s disagrees with %s in where its hot and dead pixels are: a frame is left from "
                     "another unit, or is flipped; %s",
                     odd.text, others.text, cure);
    }
}
