#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"

static bool explain(const char *path, int cause, struct error *error)
{
    return FAIL(error, "cannot write %s: %s; %s", path, strerror(cause),
                cause == ENOSPC || cause == EFBIG || cause == EDQUOT ? "free some space"
                                                                     : "choose another place");
}

bool output_open(struct output *output, const char *path, struct error *error)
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
        output->temporary = pool_format(pool, "%s/.%.100s.%d.part", path_folder(pool, output->path),
                                        path_name(output->path), (int)getpid());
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
