#include "lib/io.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

void io_close(int *fd)
{
    const int number = errno;

    if (*fd >= 0)
        close(*fd);
    *fd = -1;
    errno = number;
}

/* An offset of -1 is the descriptor's own position. */
bool io_write_at(int fd, const void *data, size_t size, off_t offset)
{
    for (size_t done = 0; done < size;) {
        const char *rest = (const char *)data + done;
        const ssize_t count = offset < 0 ? write(fd, rest, size - done)
                                         : pwrite(fd, rest, size - done, offset + (off_t)done);

        if (count < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(count, 0);
    }
    return true;
}

bool io_write(int fd, const void *data, size_t size)
{
    return io_write_at(fd, data, size, -1);
}

ssize_t io_read_at(int fd, void *data, size_t size, off_t offset)
{
    size_t done = 0;

    while (done < size) {
        const ssize_t count = pread(fd, (char *)data + done, size - done, offset + (off_t)done);

        if (count == 0)
            break;
        if (count < 0 && errno != EINTR)
            return -1;
        done += (size_t)MAX(count, 0);
    }
    return (ssize_t)done;
}

char *io_read_file(const char *path, size_t most, size_t *size, GError **error)
{
    autoclose int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat status;

    if (fd < 0 || fstat(fd, &status) < 0) {
        error_set_errno(error, "cannot read %s", path);
        return NULL;
    }
    /* A pipe has no size, so it would pass for an empty file. */
    if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode)) {
        error_set(error, FANFOLD_BAD_DATA, "%s is a pipe: save it as a file", path);
        return NULL;
    }
    if ((size_t)status.st_size > most) {
        error_set(error, FANFOLD_BAD_DATA, "%s is larger than the %zu MB that such a file may be",
                  path, most >> 20);
        return NULL;
    }

    g_autofree char *data = g_malloc0(status.st_size + 1);
    ssize_t length = io_read_at(fd, data, status.st_size, 0);
    if (length < 0) {
        error_set_errno(error, "cannot read %s", path);
        return NULL;
    }
    *size = length;
    return g_steal_pointer(&data);
}

int io_scratch_file(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, "scratch-XXXXXX", NULL);
    const int fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);

    if (fd < 0)
        error_set_errno(error, "cannot make a work file in %s", folder);
    else
        unlink(path);
    return fd;
}

bool io_is_at(int fd, const char *path)
{
    struct stat held, named;

    return fstat(fd, &held) == 0 && stat(path, &named) == 0 && held.st_dev == named.st_dev &&
           held.st_ino == named.st_ino;
}

bool io_rename_new(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EINVAL)
        return false;

    /* Network file systems lack that flag, so our processes take turns. A link and an unlink would
     * not do: a crash between them leaves a finished file under its working name as well. */
    g_autofree char *folder = g_path_get_dirname(to);
    int turn = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (turn >= 0)
        flock(turn, LOCK_EX);
    int cause = lstat(to, &(struct stat){0}) == 0 ? EEXIST : errno;
    if (cause == ENOENT)
        cause = rename(from, to) < 0 ? errno : 0;
    io_close(&turn);
    errno = cause;
    return cause == 0;
}

bool io_sync_folder(const char *path, GError **error)
{
    autoclose int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    /* Some network file systems cannot sync a folder, and need not. */
    if (fd < 0 || (fsync(fd) < 0 && errno != EINVAL))
        return fail_errno(error, "cannot sync the folder %s", path);
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    remove(path);
    return 0;
}

void io_remove_tree(const char *path)
{
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

bool io_make_folder(const char *path, mode_t mode, GError **error)
{
    if (g_file_test(path, G_FILE_TEST_IS_DIR))
        return true;

    g_autofree char *whole = g_canonicalize_filename(path, NULL);
    g_autofree char *parent = g_path_get_dirname(whole);

    if (!io_make_folder(parent, 0777, error))
        return false;
    if (mkdir(whole, mode) < 0 && !(errno == EEXIST && g_file_test(whole, G_FILE_TEST_IS_DIR)))
        return fail_errno(error, "cannot make the folder %s", whole);
    /* A parent that may be written but not read cannot be synced. */
    return access(parent, R_OK) < 0 || io_sync_folder(parent, error);
}
