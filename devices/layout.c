#include "devices/layout.h"

#include <limits.h>

#include "base/buffer.h"

struct layout layout_of(const struct raster *raster, enum layout_kind kind, enum readout readout)
{
    const bool has_ob = kind == LAYOUT_FULL || kind == LAYOUT_WITHOUT_DUMMY;
    const bool has_ob_rows = has_ob && readout != READOUT_FAST;
    const int border_columns = kind == LAYOUT_BORDERED ? raster->border_px : 0;
    const int border_rows = readout == READOUT_FAST ? 0 : border_columns;
    struct layout layout = {
        .effective_width = raster->width,
        .effective_height = readout == READOUT_FAST ? raster->fast_rows : raster->height,
        .dummy_columns = kind == LAYOUT_FULL ? raster->dummy_columns : 0,
        .ob_columns = has_ob ? raster->ob_right : 0,
        .top = has_ob_rows ? raster->ob_top : border_rows,
    };
    layout.left = layout.dummy_columns + (has_ob ? raster->ob_left : border_columns);
    layout.width = layout.left + layout.effective_width + layout.ob_columns + border_columns;
    layout.height = layout.top + layout.effective_height + (has_ob_rows ? raster->ob_bottom : border_rows);
    return layout;
}

/* Where two layouts have one size, the earlier here is meant. */
static const struct {
    enum layout_kind kind;
    const char *name;
} choices[LAYOUT_KINDS] = {
    {LAYOUT_EFFECTIVE, "the effective area"},
    {LAYOUT_WITHOUT_DUMMY, "without dummy bits"},
    {LAYOUT_FULL, "the full raster"},
    {LAYOUT_BORDERED, "with its border"},
};

static void list_sizes(struct buffer *message, const struct layout layouts[LAYOUT_KINDS])
{
    for (int i = 0; i < LAYOUT_KINDS; i++) {
        bool is_new = true;
        for (int before = 0; before < i; before++)
            is_new &=
                layouts[before].width != layouts[i].width || layouts[before].height != layouts[i].height;
        if (is_new)
            buffer_format(message, "%s%d x %d (%s)", i ? " or " : "", layouts[i].width, layouts[i].height,
                          choices[i].name);
    }
}

/* For a frame that is the right one in another shape. NULL if it is not. */
static const char *reshaping_advice(const struct layout *layout, int width, int height)
{
    if (width == layout->height && height == layout->width)
        return "it is turned by a quarter, so save it as the sensor reads it out";
    if (height == layout->height && width * 4 == layout->width * 5)
        return "if these are packed bytes, set raw_type = raw10 or mono10p";
    if (height == layout->height && width * 2 == layout->width * 3)
        return "if these are packed bytes, set raw_type = raw12, mono12p, mono12packed or mono10packed";
    return NULL;
}

static void advise(struct buffer *message, const struct layout layouts[LAYOUT_KINDS], int width, int height)
{
    const struct layout *nearest = NULL;
    int least_excess = INT_MAX;
    for (const struct layout *layout = layouts; layout < layouts + LAYOUT_KINDS; layout++) {
        const char *advice = reshaping_advice(layout, width, height);
        if (advice) {
            buffer_add_text(message, advice);
            return;
        }
        const int excess = width - layout->width + height - layout->height;
        if (width >= layout->width && height >= layout->height && excess < least_excess) {
            nearest = layout;
            least_excess = excess;
        }
    }
    buffer_add_text(message, "check the device and the camera's window");
    if (!nearest) {
        buffer_add_text(message, ", and that no skip_ key takes too much");
        return;
    }
    buffer_add_text(message, ", or if the grabber pads the frame, add");
    if (width > nearest->width)
        buffer_format(message, " %d to skip_columns or skip_columns_after%s", width - nearest->width,
                      height > nearest->height ? ", and" : "");
    if (height > nearest->height)
        buffer_format(message, " %d to skip_rows or skip_rows_after", height - nearest->height);
}

bool layout_find(const struct profile *profile, enum readout readout, int width, int height,
                 struct layout *layout, struct error *error)
{
    struct layout layouts[LAYOUT_KINDS];
    for (int i = 0; i < LAYOUT_KINDS; i++) {
        *layout = layouts[i] = layout_of(&profile->raster, choices[i].kind, readout);
        if (layout->width == width && layout->height == height)
            return true;
    }
    struct buffer message = {0};
    buffer_format(&message, "the frame is %d x %d, but %s gives ", width, height, profile->name);
    list_sizes(&message, layouts);
    buffer_add_text(&message, readout == READOUT_FAST ? " in its high frame rate mode; " : "; ");
    advise(&message, layouts, width, height);
    error_format(error, "%s", buffer_text(&message));
    buffer_free(&message);
    return false;
}
