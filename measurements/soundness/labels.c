/* How messages name a scene and its frames. */
#include <stdio.h>
#include <string.h>

#include "measurements/soundness/audit.h"

struct label audit_label(const struct audit *audit)
{
    struct label label;
    const bool has_more_files =
        audit->frames > 1 && strcmp(audit->sightings[0].name, audit->sightings[audit->frames - 1].name) != 0;
    snprintf(label.text, sizeof label.text, "%s%s", audit->frames ? audit->sightings[0].name : "",
             has_more_files ? " (with its repeats)" : "");
    return label;
}

struct label audit_frame_label(const struct audit *audit, size_t frame)
{
    struct label label;
    const char *name = audit->sightings[frame].name;
    size_t place = 0;
    size_t sharing = 0;
    for (size_t i = 0; i < audit->frames; i++)
        if (strcmp(audit->sightings[i].name, name) == 0) {
            sharing++;
            place += i <= frame;
        }
    if (sharing > 1)
        snprintf(label.text, sizeof label.text, "frame %zu of %s", place, name);
    else
        snprintf(label.text, sizeof label.text, "%s", name);
    return label;
}
