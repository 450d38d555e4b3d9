/* Opens, syncs and names the writer's files. */
#include "tools/fanfold/writer/target.h"

#include "lib/text.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define APPENDING (O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC)
#define FILE_MODE 0666

const char *target_name(const struct target *target)
{
    return target->folder ? target->folder : target->file ? target->file : "standard output";
}

static bool open_file(struct target *target, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(target->file);

    if ((target->fd = open(target->file, APPENDING, FILE_MODE)) < 0)
        return fail_errno(error, "cannot open %s", target->file);
    if (target_size(target) < 0)
        return true;
    /* One writer's taking back would cut off the other's output. */
    if (flock(target->fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
        return fail(error, FANFOLD_BUSY, "another writer has %s; name another file", target->file);
    return !target->certify || access(folder, R_OK) < 0 || io_sync_folder(folder, error);
}

bool target_open(struct target *target, GError **error)
{
    target->fd = -1;
    if (target->file)
        return open_file(target, error);
    if (target->folder)
        return io_make_folder(target->folder, 0777, error) &&
               (access(target->folder, W_OK | X_OK) == 0 ||
                fail_errno(error, "cannot write in %s", target->folder));
    target->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    return target->fd >= 0 || fail_errno(error, "cannot use standard output");
}

void target_abandon(struct target *target)
{
    if (!target->part)
        return;
    unlink(target->part);
    g_clear_pointer(&target->part, g_free);
    io_close(&target->fd);
}

void target_close(struct target *target)
{
    target_abandon(target);
    io_close(&target->fd);
}

static bool has_lost_its_name(const struct target *target)
{
    return target->file && target_size(target) >= 0 && !io_is_at(target->fd, target->file);
}

bool target_begin_job(struct target *target, const struct fanfold_job_status *job, GError **error)
{
    if (has_lost_its_name(target)) {
        io_close(&target->fd);
        return open_file(target, error);
    }
    if (!target->folder)
        return true;
    if (!io_make_folder(target->folder, 0777, error))
        return false;

    /* Only the holder of the group uses this name, so what a killed writer left is replaced. */
    g_autofree char *group =
        g_strcanon(g_strdup(job->groups[0]->id), G_CSET_A_2_Z G_CSET_DIGITS ".", '_');
    target->part = g_strdup_printf("%s/.%s.%" PRId64 ".%s.part", target->folder, job->id,
                                   job->submitted, group);
    unlink(target->part);
    target->fd = open(target->part, APPENDING | O_EXCL, FILE_MODE);
    return target->fd >= 0 || fail_errno(error, "cannot make a file in %s", target->folder);
}

/* Others may write to standard output too, so it is never cut. */
off_t target_size(const struct target *target)
{
    struct stat status;

    return (target->file || target->folder) && fstat(target->fd, &status) == 0 &&
                   S_ISREG(status.st_mode)
               ? status.st_size
               : -1;
}

bool target_take_back(struct target *target, off_t size, GError **error)
{
    return size < 0 || ftruncate(target->fd, size) == 0 ||
           fail_errno(error, "cannot take unfinished output out of %s", target_name(target));
}

static char *publish(struct target *target, const struct fanfold_job_status *job, GError **error)
{
    g_autofree char *name = text_to_name(job->name, "JOB");

    for (unsigned number = 1;; number++) {
        g_autofree char *file =
            g_strdup_printf("%s.%s.%u.%s", name, job->id, number, target->ending);
        g_autofree char *path = g_build_filename(target->folder, file, NULL);

        if (io_rename_new(target->part, path))
            return g_steal_pointer(&path);
        if (errno != EEXIST) {
            error_set_errno(error, "cannot make %s", path);
            return NULL;
        }
    }
}

bool target_commit(struct target *target, const struct fanfold_job_status *job, char **path,
                   GError **error)
{
    struct stat status;

    /* A pipe or a device has nothing to sync. */
    if (target->certify && fdatasync(target->fd) < 0 && errno != EINVAL && errno != EROFS)
        return fail_errno(error, "cannot write to %s", target_name(target));
    /* One that was only moved has the output. */
    if (has_lost_its_name(target) && fstat(target->fd, &status) == 0 && status.st_nlink == 0)
        return fail(error, FANFOLD_IO, "%s was removed while it was being written", target->file);
    if (!target->folder)
        return true;
    if (!(*path = publish(target, job, error)))
        return false;
    g_clear_pointer(&target->part, g_free);
    io_close(&target->fd);
    return !target->certify || io_sync_folder(target->folder, error);
}
