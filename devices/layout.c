#include "devices/layout.h"

#include "base/buffer.h"

struct layout layout_of(const struct raster *raster, enum layout_kind kind, enum readout readout)
{
    const bool has_ob = kind != LAYOUT_EFFECTIVE;
    const bool has_ob_rows = has_ob && readout != READOUT_FAST;
    struct layout layout = {
        .effective_width = raster->width,
        .effective_height = readout == READOUT_FAST ? raster->fast_rows : raster->height,
        .dummy_columns = kind == LAYOUT_FULL ? raster->dummy_columns : 0,
        .ob_columns = has_ob ? raster->ob_right : 0,
        .top = has_ob_rows ? raster->ob_top : 0,
    };
    layout.left = layout.dummy_columns + (has_ob ? raster->ob_left : 0);
    layout.width = layout.left + layout.effective_width + layout.ob_columns;
    layout.height = layout.top + layout.effective_height + (has_ob_rows ? raster->ob_bottom : 0);
    return layout;
}

bool layout_find(const struct profile *profile, enum readout readout, int width, int height,
                 struct layout *layout, struct error *error)
{
    static const char *const names[] = {"the full raster", "without dummy bits", "the effective area"};
    struct buffer sizes = {0};
    struct layout smaller = {0};
    for (int kind = LAYOUT_KINDS - 1; kind >= 0; kind--) {
        *layout = layout_of(&profile->raster, (enum layout_kind)kind, readout);
        if (layout->width == width && layout->height == height) {
            buffer_free(&sizes);
            return true;
        }
        if (layout->width != smaller.width || layout->height != smaller.height)
            buffer_format(&sizes, "%s%d x %d (%s)", sizes.length ? " or " : "", layout->width, layout->height,
                          names[kind]);
        smaller = *layout;
    }
    error_format(error,
                 "the frame is %d x %d, but %s gives %s%s; check the device and the camera's window, or set "
                 "skip_rows and skip_columns",
                 width, height, profile->name, buffer_text(&sizes),
                 readout == READOUT_FAST ? " in its high frame rate mode" : "");
    buffer_free(&sizes);
    return false;
}
