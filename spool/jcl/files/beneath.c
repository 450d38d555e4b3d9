/* Files beneath a folder. */
#include "spool/jcl/files/beneath.h"

#include "lib/io.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_TREE_DEPTH 64

static int refuse(int code)
{
    errno = code;
    return -1;
}

static int open_folder(int parent, const char *name)
{
    struct stat status;

    if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISLNK(status.st_mode))
        return refuse(ELOOP);
    return openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

/* Opens the folder that holds the path's last part, and gives that part. */
static int open_parent(const char *root, const char *path, char **last)
{
    g_auto(GStrv) parts = g_strsplit(path, "/", -1);
    autoclose int folder = open(root, O_PATH | O_DIRECTORY | O_CLOEXEC);

    if (g_strv_contains((const char *const *)parts, ".."))
        return refuse(EXDEV);
    for (unsigned i = 0; folder >= 0 && parts[i]; i++) {
        if (!*parts[i] || g_str_equal(parts[i], "."))
            continue;
        if (*last) {
            int inner = open_folder(folder, *last);
            io_close(&folder);
            folder = inner;
        }
        g_free(*last);
        *last = g_strdup(parts[i]);
    }
    return folder >= 0 && !*last ? refuse(EISDIR) : g_steal_fd(&folder);
}

int beneath_open(const char *root, const char *path, int flags)
{
    g_autofree char *name = NULL;
    autoclose int parent = open_parent(root, path, &name);
    struct stat status;

    if (parent < 0)
        return -1;

    /* Without O_NONBLOCK, a pipe in the file's place would hold the initiator for ever. */
    autoclose int fd =
        openat(parent, name, flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
    if (fd < 0 || fstat(fd, &status) < 0)
        return -1;
    if (!S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        return refuse(S_ISLNK(status.st_mode) ? ELOOP : ENXIO);
    return g_steal_fd(&fd);
}

bool beneath_make_folder(const char *root, const char *path)
{
    g_autofree char *name = NULL;
    autoclose int parent = open_parent(root, path, &name);

    return parent >= 0 && mkdirat(parent, name, 0777) == 0;
}

static bool remove_tree(int parent, const char *name, unsigned depth)
{
    if (unlinkat(parent, name, 0) == 0)
        return true;
    if (errno != EISDIR || depth == 0)
        return false;

    int fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    if (!folder) {
        io_close(&fd);
        return false;
    }
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (!g_str_equal(entry->d_name, ".") && !g_str_equal(entry->d_name, ".."))
            remove_tree(fd, entry->d_name, depth - 1);
    closedir(folder);
    return unlinkat(parent, name, AT_REMOVEDIR) == 0;
}

bool beneath_remove(const char *root, const char *path, bool tree)
{
    g_autofree char *name = NULL;
    autoclose int parent = open_parent(root, path, &name);

    return parent >= 0 && remove_tree(parent, name, tree ? MOST_TREE_DEPTH : 0);
}

bool beneath_fail(GError **error, const char *what)
{
    if (errno == EXDEV || errno == ELOOP)
        return fail(error, FANFOLD_DENIED,
                    "%s: a path may not lead out of the folder of data sets, by .. or by a "
                    "symbolic link",
                    what);
    if (errno == ENXIO)
        return fail(error, FANFOLD_DENIED, "%s: it is not a plain file", what);
    return fail_errno(error, "%s", what);
}
