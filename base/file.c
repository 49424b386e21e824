#include "base/file.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/utf8.h"

enum { LONGEST_SAFE_NAME = 100 };

bool file_read(const char *path, size_t max_bytes, struct buffer *contents, struct error *error)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(error, "cannot open %s: %s; check the path", path, strerror(errno));
    struct stat status;
    bool too_large = fstat(descriptor, &status) == 0 && (size_t)status.st_size > max_bytes;
    ssize_t got = 0;
    char chunk[16384];
    while (!too_large && (got = read(descriptor, chunk, sizeof chunk)) > 0) {
        buffer_add(contents, chunk, (size_t)got);
        too_large = contents->length > max_bytes;
    }
    const int cause = errno;
    close(descriptor);
    if (too_large)
        return FAIL(error, "%s is larger than %zu MB, the most for its kind; check that it is the right file",
                    path, max_bytes >> 20);
    return got == 0 || FAIL(error, "cannot read %s: %s; check the path", path, strerror(cause));
}

bool file_exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

bool folder_exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool folder_create(const char *path, struct error *error)
{
    struct pool pool = {0};
    char *partial = pool_format(&pool, "%s/", path);
    int cause = ENOENT;
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        cause = mkdir(partial, 0777) == 0 ? 0 : errno;
        *slash = '/';
    }
    pool_free(&pool);
    return folder_exists(path) ||
           FAIL_AS(error, ERROR_SYSTEM, "cannot make the folder %s: %s; choose another place", path,
                   strerror(cause));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    remove(path);
    return 0;
}

void folder_remove(const char *path)
{
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *path_join(struct pool *pool, const char *folder, const char *name)
{
    if (!folder || !*folder || name[0] == '/')
        return pool_format(pool, "%s", name);
    return pool_format(pool, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

const char *path_folder(struct pool *pool, const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? pool_span(pool, path, slash == path ? 1 : (size_t)(slash - path)) : ".";
}

const char *path_absolute(struct pool *pool, const char *path)
{
    char *resolved = realpath(path, NULL);
    const char *absolute = pool_format(pool, "%s", resolved ? resolved : path);
    free(resolved);
    return absolute;
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot + 1 : "";
}

const char *path_from_setting(struct pool *pool, const char *folder, const char *typed)
{
    char *path = pool_format(pool, "%s", typed);
    for (char *backslash = strchr(path, '\\'); backslash; backslash = strchr(backslash, '\\'))
        *backslash = '/';
    return path_join(pool, folder, path);
}

const char *path_safe_name(struct pool *pool, const char *text)
{
    struct buffer name = {0};
    while (*text && name.length < LONGEST_SAFE_NAME) {
        const int32_t character = utf8_next(&text);
        const bool is_letter = character >= 0xC0 ? character < 0x2000 || character > 0x303F
                                                 : character > 0 && character < 0x80 && isalnum(character);
        const bool is_inner_mark = name.length > 0 && (character == '-' || character == '.');
        utf8_add(&name, is_letter || is_inner_mark ? character : '_');
    }
    if (name.length == 0)
        buffer_add_byte(&name, '_');
    return buffer_finish(&name, pool);
}
