/* A disk that can fail, for LD_PRELOAD. tests/harness/disk.py is the other half.
 *
 * It counts the writes and syncs under $FAULTY_ROOT, in all processes together, and at the chosen
 * one it fails, fills up or cuts the power. Each sync copies what it makes durable to
 * $FAULTY_SHADOW: a file's bytes to data/INODE, and a folder's entries to folders/INODE. */
#undef _FILE_OFFSET_BITS
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))

enum operation {
    WRITE,
    SYNC
};
enum fault {
    NONE,
    FAIL,
    FILL,
    CUT
};

static struct control {
    _Atomic int64_t counts[2];
    _Atomic int64_t operation, at, fault;
    _Atomic int64_t struck;
} * control;

static const char *root, *shadow;

static int open_in_shadow(const char *name, int flags)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/%s", shadow, name);
    return open(path, flags | O_CLOEXEC, 0600);
}

__attribute__((constructor)) static void start(void)
{
    root = getenv("FAULTY_ROOT");
    shadow = getenv("FAULTY_SHADOW");

    const int fd = open_in_shadow("control", O_RDWR);
    control = mmap(NULL, sizeof *control, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
}

static bool is_watched(int fd, char path[PATH_MAX])
{
    char link[64];

    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);

    const ssize_t length = control ? readlink(link, path, PATH_MAX - 1) : -1;
    path[length > 0 ? length : 0] = '\0';
    return length > 0 && strncmp(path, root, strlen(root)) == 0;
}

/* Whether this operation is to fail, with errno set. */
static bool strikes(enum operation operation)
{
    const bool is_due =
        ++control->counts[operation] == control->at && control->operation == operation;

    if (is_due)
        control->struck = true;
    if (control->struck && control->fault == CUT)
        kill(0, SIGKILL); /* the server under test leads a process group of its own */
    errno = control->fault == FILL ? ENOSPC : EIO;
    return control->fault == FILL ? control->struck : is_due && control->fault == FAIL;
}

static ssize_t write_at(int fd, const void *data, size_t size, off_t offset)
{
    const int before = errno;
    char path[PATH_MAX];
    const bool fails = is_watched(fd, path) && strikes(WRITE);
    const int cause = errno;

    /* A write that fails may have been done in part. */
    size = fails && offset >= 0 ? size / 2 : fails ? 0 : size;
    errno = before;

    const ssize_t count = offset < 0 ? syscall(SYS_write, fd, data, size)
                                     : syscall(SYS_pwrite64, fd, data, size, offset);
    errno = fails ? cause : errno;
    return fails ? -1 : count;
}

/* A further link keeps the inode's number from being used again. */
static void pin(const char *path, ino_t inode)
{
    char pinned[PATH_MAX];

    snprintf(pinned, sizeof pinned, "%s/pins/%ju", shadow, (uintmax_t)inode);
    syscall(SYS_linkat, AT_FDCWD, path, AT_FDCWD, pinned, 0);
}

static void copy_entries(const char *path, int copy)
{
    DIR *folder = opendir(path);
    const struct dirent *entry;
    char full[2 * PATH_MAX];

    while (folder && (entry = readdir(folder))) {
        const bool is_folder = entry->d_type == DT_DIR;

        snprintf(full, sizeof full, "%s/%s", path, entry->d_name);
        if (entry->d_type == DT_REG)
            pin(full, entry->d_ino);
        if (is_folder || entry->d_type == DT_REG)
            dprintf(copy, "%c %ju %s\n", is_folder ? 'd' : 'f', (uintmax_t)entry->d_ino,
                    entry->d_name);
    }
    if (folder)
        closedir(folder);
}

/* Closing a second descriptor would drop SQLite's locks on the file, so this reads the first. */
static void copy_bytes(int fd, const char *path, int copy)
{
    const bool is_readable = (fcntl(fd, F_GETFL) & O_ACCMODE) != O_WRONLY;
    const int source = is_readable ? fd : open(path, O_RDONLY | O_CLOEXEC);
    off_t offset = 0;

    while (sendfile(copy, source, &offset, INT_MAX) > 0)
        continue;
    if (!is_readable)
        close(source);
}

static int make_durable(int fd)
{
    char path[PATH_MAX], from[PATH_MAX], to[PATH_MAX];
    struct stat status;

    if (!is_watched(fd, path) || fstat(fd, &status) < 0)
        return (int)syscall(SYS_fsync, fd);
    if (strikes(SYNC))
        return -1;

    const int lock = open_in_shadow("control", O_RDONLY);
    flock(lock, LOCK_EX);

    const int copy = open_in_shadow("copy", O_WRONLY | O_CREAT | O_TRUNC);
    if (S_ISDIR(status.st_mode)) {
        copy_entries(path, copy);
    } else {
        pin(path, status.st_ino);
        copy_bytes(fd, path, copy);
    }
    close(copy);
    snprintf(from, sizeof from, "%s/copy", shadow);
    snprintf(to, sizeof to, "%s/%s/%ju", shadow, S_ISDIR(status.st_mode) ? "folders" : "data",
             (uintmax_t)status.st_ino);
    rename(from, to);
    flock(lock, LOCK_UN);
    close(lock);
    return 0;
}

EXPORT ssize_t write(int fd, const void *data, size_t size)
{
    return write_at(fd, data, size, -1);
}

EXPORT ssize_t pwrite(int fd, const void *data, size_t size, off_t offset)
{
    return write_at(fd, data, size, offset);
}

EXPORT ssize_t pwrite64(int fd, const void *data, size_t size, off64_t offset)
{
    return write_at(fd, data, size, offset);
}

EXPORT int fsync(int fd)
{
    return make_durable(fd);
}

EXPORT int fdatasync(int fd)
{
    return make_durable(fd);
}
