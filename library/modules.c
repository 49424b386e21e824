/* Takes the place of base/module.c. A host starts once, so it has the image modules linked in: none can then
 * be missing, or be replaced by another version's while it runs, and the library need export nothing for
 * them. */
#include <string.h>

#include "base/module.h"
#include "fixtures/images/formats.h"

const void *module_load(const char *name, struct error *error)
{
    if (strcmp(name, "tiff") == 0)
        return &tiff_module;
    if (strcmp(name, "fits") == 0)
        return &fits_module;
    error_format(error, "the library has no %s module; use the pixgauge program for this", name);
    return NULL;
}
