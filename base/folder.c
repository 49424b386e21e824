#include "base/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>

static int is_shown(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

const char *const *folder_list(struct pool *pool, const char *folder)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, is_shown, alphasort);
    if (count < 0 && errno == ENOMEM)
        memory_exhausted();
    const char **names = pool_zeroed(pool, count > 0 ? count + 1 : 1, sizeof *names);
    for (int i = 0; i < count; i++) {
        names[i] = pool_text(pool, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return names;
}
