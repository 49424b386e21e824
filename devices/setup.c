#include "devices/setup.h"

#include <math.h>

#include "base/settings.h"

const char *const led_names[] = {"red", "green", "blue", "rgb", NULL};
const char *const pixel_format_names[] = {"raw10",  "yuyv",   "yvyu",   "uyvy", "vyuy",
                                          "rgb565", "rgb555", "rgb444", NULL};
const char *const raw_type_names[] = {"auto",  "u8",      "u16",     "u16be",        "f32",          "raw10",
                                      "raw12", "mono10p", "mono12p", "mono10packed", "mono12packed", NULL};
const char *const flip_names[] = {"none", "x", "y", "xy", NULL};
static const char *const clamps[] = {"unknown", "on", "off", NULL};

static const struct setting signal_keys[] = {
    NUMBER_SETTING(struct signal, mv_per_count, 1e-12, 1e6),
    WHOLE_SETTING(struct signal, bits, 1, 32),
    NUMBER_SETTING(struct signal, black_counts, -1e12, 1e12),
    NUMBER_SETTING(struct signal, dref_counts, -1e12, 1e12),
    CHOICE_SETTING(struct signal, black_clamp, clamps),
    FLAG_SETTING(struct signal, inverted),
    CHOICE_SETTING(struct signal, flip, flip_names),
    WHOLE_SETTING(struct signal, skip_rows, 0, 10000),
    WHOLE_SETTING(struct signal, skip_columns, 0, 10000),
    WHOLE_SETTING(struct signal, skip_rows_after, 0, 10000),
    WHOLE_SETTING(struct signal, skip_columns_after, 0, 10000),
    CHOICE_SETTING(struct signal, raw_type, raw_type_names),
    WHOLE_SETTING(struct signal, stride_bytes, 0, 1 << 20),
    FLAG_SETTING(struct signal, ignore_headers),
    {0},
};
_Static_assert(COUNT_OF(signal_keys) == MAX_SIGNAL_SETTINGS + 1, "there must be room to state every key");

const struct setting *const signal_settings = signal_keys;

struct scene_conditions scene_conditions_unstated(void)
{
    return (struct scene_conditions){NAN, NAN, NAN};
}

struct signal signal_unstated(void)
{
    return (struct signal){.mv_per_count = NAN, .black_counts = NAN, .dref_counts = NAN};
}

const char *signal_unit(const struct signal *signal)
{
    return isnan(signal->mv_per_count) ? "DN" : "mV";
}

double signal_units_per_count(const struct signal *signal)
{
    return isnan(signal->mv_per_count) ? 1 : signal->mv_per_count;
}

size_t signal_stated_settings(const struct signal *signal, struct stated_setting stated[MAX_SIGNAL_SETTINGS])
{
    size_t count = 0;
    for (const struct setting *setting = signal_keys; setting->key; setting++) {
        const void *member = (const char *)signal + setting->offset;
        struct stated_setting item = {setting->key, NULL, NAN};
        if (setting->type == SETTING_NUMBER)
            item.number = *(const double *)member;
        else if (setting->type == SETTING_FLAG)
            item.word = *(const bool *)member ? "yes" : NULL;
        else if (*(const int *)member != 0 && setting->type == SETTING_CHOICE)
            item.word = setting->choices[*(const int *)member];
        else if (*(const int *)member != 0)
            item.number = *(const int *)member;
        if (item.word || !isnan(item.number))
            stated[count++] = item;
    }
    return count;
}
