/* Whole files and paths. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"

/* Appends the file to `contents`. Pipes work too. */
MUST_CHECK bool file_read(const char *path, size_t max_bytes, struct buffer *contents, struct error *error);

bool file_exists(const char *path);
bool folder_exists(const char *path);

/* Makes the folder and any parents that it lacks. */
MUST_CHECK bool folder_create(const char *path, struct error *error);

/* Removes a folder that this program made, with its contents. */
void folder_remove(const char *path);

/* `name` itself if it is absolute or `folder` is NULL. */
const char *path_join(struct pool *pool, const char *folder, const char *name);
const char *path_folder(struct pool *pool, const char *path);
const char *path_absolute(struct pool *pool, const char *path);
const char *path_name(const char *path);

/* Without its dot; "" if there is none. */
const char *path_extension(const char *path);

/* A path typed in a settings file, which may have come from Windows. */
const char *path_from_setting(struct pool *pool, const char *folder, const char *typed);

/* A user's text as one harmless part of a file name. Different texts may give the same name. */
const char *path_safe_name(struct pool *pool, const char *text);
