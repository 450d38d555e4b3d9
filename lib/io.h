/* File descriptors: whole reads and writes, syncs, and a scope guard. */
#pragma once

#include "lib/error.h"

#include <sys/types.h>

void io_close(int *fd);
/* `autoclose int fd = -1;` and g_steal_fd to hand it on. */
#define autoclose __attribute__((cleanup(io_close)))

/* These set errno. A read is short only at the end of the file. */
bool io_write(int fd, const void *data, size_t size);
bool io_write_at(int fd, const void *data, size_t size, off_t offset);
ssize_t io_read_at(int fd, void *data, size_t size, off_t offset);

/* A whole file, followed by a zero byte. FANFOLD_BAD_DATA past `most` bytes, which are whole
 * MiB. */
char *io_read_file(const char *path, size_t most, size_t *size, GError **error);

/* A file with no name, on the disk of `folder`; or -1. */
int io_scratch_file(const char *folder, GError **error);

/* Whether `path` still leads to the file that is open as `fd`. */
bool io_is_at(int fd, const char *path);

/* A rename that never replaces a file: errno is then EEXIST. */
bool io_rename_new(const char *from, const char *to);

/* Makes the folder's entries durable. */
bool io_sync_folder(const char *path, GError **error);

/* Removes a file, or a folder with all in it, as far as it can. It follows no link. */
void io_remove_tree(const char *path);

/* Makes `path` and its missing parents, each durable in its own parent. */
bool io_make_folder(const char *path, mode_t mode, GError **error);
