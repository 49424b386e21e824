/* The scenes of a contact image sensor, and how each is set up. */
#include <math.h>
#include <string.h>

#include "measurements/cis/cis.h"

int cis_scene(enum led colour, enum cis_take take)
{
    return SCENE_CIS_DARK + 1 + (int)colour * TAKES + (int)take;
}

bool cis_has_colour(const struct plan *plan, enum led colour)
{
    if (strcmp(plan->mode, "color") == 0)
        return colour != LED_ALL;
    return colour == (strcmp(plan->mode, "mono") == 0 ? LED_RED : LED_ALL);
}

void cis_add_scenes(struct plan *plan, enum led colour)
{
    static const char *const names[] = {"white", "half", "quarter", "eighth", "mtf"};
    struct pool *pool = &plan->pool;
    const char *leds =
        colour == LED_ALL ? "all three LEDs" : pool_format(pool, "the %s LED", led_names[colour]);
    const double target_mv = plan->profile->led.target_mv;
    for (int take = 0; take < TAKES; take++) {
        struct scene_spec *scene = &plan->scenes[cis_scene(colour, (enum cis_take)take)];
        scene->name = pool_format(pool, "%s_%s", names[take], led_names[colour]);
        scene->setup = (struct scene_setup){.light = LIGHT_LED, .led = colour, .on_time_fraction = 1};
        scene->place = take == TAKE_MTF ? 30 : 20; /* so that the target is changed once */
        if (take == TAKE_WHITE) {
            scene->how =
                pool_format(pool, "The white target (0.05 to 0.09 OD) under %s, the on-time adjusted%s.",
                            leds, isnan(target_mv) ? "" : pool_format(pool, " for Vpmax = %g mV", target_mv));
        } else if (take == TAKE_MTF) {
            scene->setup.target = TARGET_MTF;
            scene->how = pool_format(pool, "The MTF target, lit as white_%s.", led_names[colour]);
        } else {
            scene->setup.on_time_fraction = ldexp(1, -take);
            scene->how = pool_format(pool, "As white_%s at 1/%d of the on-time, the target not moved.",
                                     led_names[colour], 1 << take);
        }
    }
}
