#include "base/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"

static bool explain(const char *path, int cause, struct error *error)
{
    return FAIL_AS(error, ERROR_SYSTEM, "cannot write %s: %s; %s", path, strerror(cause),
                   cause == ENOSPC || cause == EFBIG || cause == EDQUOT ? "free some space"
                                                                        : "choose another place");
}

/* A killed writer leaves its part, which may be large, for the next writer of that file to remove. */
static void remove_abandoned_parts(const char *folder, const char *prefix)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    const size_t length = strlen(prefix);
    // cppcheck-suppress readdirCalled ; it is safe on a stream of one's own
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        char *end = NULL;
        const long writer =
            strncmp(entry->d_name, prefix, length) == 0 ? strtol(entry->d_name + length, &end, 10) : 0;
        if (writer > 0 && writer <= INT_MAX && strcmp(end, ".part") == 0 && kill((pid_t)writer, 0) != 0 &&
            errno == ESRCH)
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}

static bool is_database(const char *path)
{
    static const char mark[] = "SQLite format 3";
    char start[sizeof mark] = "";
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    const size_t length = fread(start, 1, sizeof start, file);
    fclose(file);
    return length == sizeof mark && memcmp(start, mark, sizeof mark) == 0;
}

/* A database's newest rows may be only in the files beside it. */
static bool belongs_to_database(const char *path)
{
    const char *suffix = strrchr(path, '-');
    if (!suffix || (strcmp(suffix, "-wal") != 0 && strcmp(suffix, "-shm") != 0))
        return is_database(path);
    struct pool pool = {0};
    const bool belongs = is_database(path) || is_database(pool_span(&pool, path, (size_t)(suffix - path)));
    pool_free(&pool);
    return belongs;
}

bool output_open(struct output *output, const char *path, struct error *error)
{
    *output = (struct output){0};
    if (strcmp(path, "-") != 0 && belongs_to_database(path))
        return FAIL(error, "%s is a log or another database, which would be lost; name another file", path);
    return output_open_database(output, path, error);
}

bool output_open_database(struct output *output, const char *path, struct error *error)
{
    *output = (struct output){0};
    struct pool *pool = &output->pool;
    struct stat status;
    output->path = pool_text(pool, path);
    if (strcmp(path, "-") == 0) {
        output->stream = stdout;
    } else if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        output->stream = fopen(path, "wbe");
    } else {
        output->path = path_absolute(pool, path); /* through a link, which stays */
        const char *folder = path_folder(pool, output->path);
        const char *prefix = pool_format(pool, ".%.100s.", path_name(output->path));
        remove_abandoned_parts(folder, prefix);
        output->temporary = pool_format(pool, "%s/%s%d.part", folder, prefix, (int)getpid());
        unlink(output->temporary);
        output->stream = fopen(output->temporary, "wbxe");
    }
    if (output->stream)
        return true;
    const int cause = errno;
    pool_free(pool);
    return explain(path, cause, error);
}

void output_sync_folder(const char *folder)
{
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

bool output_commit(struct output *output, struct error *error)
{
    bool ok = fflush(output->stream) == 0 && !ferror(output->stream);
    if (ok && output->temporary)
        ok = fsync(fileno(output->stream)) == 0 && rename(output->temporary, output->path) == 0;
    if (!ok) {
        explain(output->path, errno ? errno : EIO, error);
    } else if (output->temporary) {
        output_sync_folder(path_folder(&output->pool, output->path));
        output->temporary = NULL;
    }
    output_discard(output);
    return ok;
}

void output_discard(struct output *output)
{
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
    pool_free(&output->pool);
    *output = (struct output){0};
}

bool output_finish(struct output *output, bool ok, struct error *error)
{
    if (ok)
        return output_commit(output, error);
    output_discard(output);
    return false;
}

bool output_write_file(const char *path, const void *bytes, size_t length, struct error *error)
{
    struct output output;
    if (!output_open(&output, path, error))
        return false;
    fwrite(bytes, 1, length, output.stream);
    return output_commit(&output, error);
}
