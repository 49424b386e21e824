#include "base/module.h"

#include <dlfcn.h>

#include "base/file.h"

const void *module_load(const char *name, struct error *error)
{
    struct pool pool = {0};
    const char *home = path_folder(&pool, path_absolute(&pool, "/proc/self/exe"));
    const char *path = pool_format(&pool, "%s/modules/%s.so", home, name);
    if (!file_exists(path))
        path = pool_format(&pool, "%s/../lib/pixgauge/%s.so", home, name);
    void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    const void *table = library ? dlsym(library, pool_format(&pool, "%s_module", name)) : NULL;
    if (!table)
        error_format(error, "cannot load the %s module (%s); build or install pixgauge again", name,
                     dlerror());
    pool_free(&pool);
    return table;
}
