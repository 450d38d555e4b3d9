/* Whoever may write in the folder may put links there, so every name is opened from its parent's
 * descriptor and no link is followed. */
#include "spool/net/hotfolder-take.h"

#include "lib/io.h"
#include "lib/text.h"
#include "spool/access.h"
#include "spool/net/hotfolder-side.h"
#include "spool/net/intake.h"
#include "spool/queue/lifecycle.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define ORIGIN "hotfolder"
#define LONGEST_REFUSED_NAME 230

/* A file under .taken. */
struct claim {
    const struct hotfolder *hotfolder;
    int top; /* the hot folder */
    int folder;
    const char *token; /* the name of `folder` */
    const char *name;
    const char *side_name;
};

static int open_folder(int parent, const char *name, mode_t mode, GError **error)
{
    bool made = mkdirat(parent, name, mode) == 0;
    int fd = made || errno == EEXIST
                 ? openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
                 : -1;

    if (fd < 0 || (made && fsync(parent) < 0)) {
        error_set_errno(error, "cannot make the folder %s", name);
        io_close(&fd);
        return -1;
    }
    return fd;
}

static int compare_names(const void *one, const void *other)
{
    return strcmp(*(char *const *)one, *(char *const *)other);
}

GPtrArray *hotfolder_list(int folder, GError **error)
{
    autoclose int fd = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *entries = fd < 0 ? NULL : fdopendir(fd);
    if (!entries) {
        error_set_errno(error, "cannot read the folder");
        return NULL;
    }
    fd = -1;

    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (entry->d_name[0] != '.')
            g_ptr_array_add(names, g_strdup(entry->d_name));
    closedir(entries);
    g_ptr_array_sort(names, compare_names);
    return names;
}

bool hotfolder_claim(int folder, const char *name, GError **error)
{
    g_autofree char *token =
        g_strdup_printf("%016" PRIx64 "-%08x", g_get_real_time(), g_random_int());
    autoclose int taken = open_folder(folder, HOTFOLDER_TAKEN, 0700, error);
    autoclose int own = taken < 0 ? -1 : open_folder(taken, token, 0700, error);

    if (own < 0)
        return false;
    if (renameat(folder, name, own, name) < 0 && errno != ENOENT) {
        error_set_errno(error, "cannot move %s", name);
        unlinkat(taken, token, AT_REMOVEDIR);
        return false;
    }
    return true;
}

/* -1 with no error if there is no such file. */
static int open_plain(const struct claim *claim, const char *name, struct stat *status,
                      GError **error)
{
    autoclose int fd = openat(claim->folder, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    bool missing = fd < 0 && (errno == ENOENT || errno == ENAMETOOLONG);

    if (fd >= 0 && fstat(fd, status) == 0 && S_ISREG(status->st_mode))
        return g_steal_fd(&fd);
    if (fd >= 0 || errno == ELOOP || errno == ENXIO)
        error_set(error, FANFOLD_INVALID, "%s is not a plain file: put a copy in the folder", name);
    else if (errno == EACCES)
        error_set(error, FANFOLD_INVALID, "the server may not read %s: change its mode", name);
    else if (!missing)
        error_set_errno(error, "cannot open %s", name);
    return -1;
}

static bool read_attrs(const struct claim *claim, struct fanfold_attrs *attrs, GError **error)
{
    struct stat status;
    autoclose int fd = open_plain(claim, claim->side_name, &status, error);
    g_autofree char *guess = NULL;

    if (*error ||
        (fd >= 0 && !hotfolder_read_side_file(fd, claim->side_name, attrs, &guess, error)))
        return false;
    if (guess)
        events_log(claim->hotfolder->server->events, NULL,
                   "%s: %s is read as %s; if that is wrong, save such files as UTF-8",
                   claim->hotfolder->label, claim->side_name, guess);
    fanfold_attrs_fill(attrs, claim->hotfolder->attrs);
    return intake_check_attrs(attrs, error);
}

static struct job *create_job(const struct claim *claim, const struct fanfold_attrs *attrs,
                              uid_t uid, GError **error)
{
    const struct hotfolder *hotfolder = claim->hotfolder;
    g_autoptr(Caller) caller =
        hotfolder->owner ? NULL : access_caller(hotfolder->server->access, uid);
    g_autofree char *tag =
        g_build_filename(hotfolder->path, HOTFOLDER_TAKEN, claim->token, claim->name, NULL);
    struct job model = {.owner = caller ? caller->name : hotfolder->owner,
                        .origin = (char *)ORIGIN,
                        .tag = tag,
                        .recovery = JOB_DISCARD};

    return intake_create_job(hotfolder->server->spool, &model, attrs, claim->name, error);
}

static bool fill_job(const struct claim *claim, struct job *job, int fd, uint64_t size,
                     GError **error)
{
    struct spool *spool = claim->hotfolder->server->spool;
    g_autoptr(Intake) intake = intake_new(spool, job, claim->name, job->attrs, size);

    job->recovery = JOB_LEAVE;
    return intake_feed_file(intake, fd, 0, size, error) && intake_finish(intake, error) &&
           jobs_update(spool, job, JOB_RECOVERY, error) && store_sync(spool->store, error);
}

static bool take(const struct claim *claim, GError **error)
{
    struct spool *spool = claim->hotfolder->server->spool;
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    struct stat status;
    autoclose int fd = open_plain(claim, claim->name, &status, error);

    if (fd < 0)
        return !*error;
    if (spool->most_bytes && (uint64_t)status.st_size >= spool->most_bytes)
        return fail(error, FANFOLD_LIMIT, "%s is larger than the spool's quota", claim->name);
    if (!read_attrs(claim, attrs, error) || !intake_check_room(spool, status.st_size, error))
        return false;

    g_autoptr(Job) job = create_job(claim, attrs, status.st_uid, error);
    if (!job)
        return false;
    if (!fill_job(claim, job, fd, status.st_size, error) ||
        (unlinkat(claim->folder, claim->name, 0) < 0 &&
         !fail_errno(error, "cannot remove %s", claim->name))) {
        job_discard(spool, job->key, NULL);
        return false;
    }
    if (fsync(claim->folder) < 0)
        return fail_errno(error, "cannot sync the folder");

    struct event about = job_event(job, EVENT_LOG);
    if (!job_end(spool, job->key, &(struct job_ending){0}, error))
        return false;
    events_log(spool->events, &about, "%s: received %s", claim->hotfolder->label, claim->name);
    return true;
}

static bool exists(int folder, const char *name)
{
    return fstatat(folder, name, &(struct stat){0}, AT_SYMLINK_NOFOLLOW) == 0;
}

static bool move_aside(const struct claim *claim, const char *reason, GError **error)
{
    autoclose int refused = open_folder(claim->top, HOTFOLDER_REFUSED, 0777, error);
    g_autofree char *name = g_strndup(claim->name, LONGEST_REFUSED_NAME);
    if (refused < 0)
        return false;
    for (unsigned n = 2; exists(refused, name); n++) {
        g_free(name);
        name = g_strdup_printf("%.*s.%u", LONGEST_REFUSED_NAME, claim->name, n);
    }

    g_autofree char *side_name = g_strconcat(name, HOTFOLDER_SIDE_FILE, NULL);
    g_autofree char *reason_name = g_strconcat(name, ".reason", NULL);
    g_autofree char *shown = text_printable(reason, -1);
    g_autofree char *line = g_strconcat(shown, "\n", NULL);
    unlinkat(refused, reason_name, 0);

    autoclose int fd = openat(refused, reason_name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd < 0 || !io_write(fd, line, strlen(line)) ||
        renameat(claim->folder, claim->name, refused, name) < 0)
        return fail_errno(error, "cannot move %s to " HOTFOLDER_REFUSED, claim->name);
    renameat(claim->folder, claim->side_name, refused, side_name);
    events_log(claim->hotfolder->server->events, &(struct event){.severity = FSI_WARNING},
               "%s: moved to " HOTFOLDER_REFUSED "/%s: %s", claim->hotfolder->label, name, reason);
    return true;
}

/* The side file follows its file, here and not in step 1, so that no crash can part them. */
static bool take_or_refuse(const struct claim *claim, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (!exists(claim->folder, claim->side_name))
        renameat(claim->top, claim->side_name, claim->folder, claim->side_name);
    if (fsync(claim->folder) < 0 || fsync(claim->top) < 0)
        return fail_errno(error, "cannot sync the folder");
    if (take(claim, &cause))
        return true;

    enum fanfold_result code = error_code(cause);
    if (code == FANFOLD_BAD_DATA || code == FANFOLD_INVALID || code == FANFOLD_LIMIT ||
        code == FANFOLD_NOT_FOUND || code == FANFOLD_CANCELLED)
        return move_aside(claim, cause->message, error);
    g_propagate_error(error, g_steal_pointer(&cause));
    return false;
}

static bool take_token(const struct hotfolder *hotfolder, int top, int taken, const char *token,
                       GError **error)
{
    autoclose int folder = open_folder(taken, token, 0700, error);
    g_autoptr(GPtrArray) names = folder < 0 ? NULL : hotfolder_list(folder, error);
    if (!names)
        return false;

    /* The file sorts before its side file, which is all that a crash may have left. */
    if (names->len > 0 && !g_str_has_suffix(names->pdata[0], HOTFOLDER_SIDE_FILE)) {
        g_autofree char *side_name = g_strconcat(names->pdata[0], HOTFOLDER_SIDE_FILE, NULL);
        struct claim claim = {hotfolder, top, folder, token, names->pdata[0], side_name};
        if (!take_or_refuse(&claim, error))
            return false;
        unlinkat(folder, side_name, 0);
    } else if (names->len > 0) {
        unlinkat(folder, names->pdata[0], 0);
    }
    unlinkat(taken, token, AT_REMOVEDIR);
    return true;
}

bool hotfolder_take_claimed(const struct hotfolder *hotfolder, int folder, GError **error)
{
    if (!exists(folder, HOTFOLDER_TAKEN))
        return true;

    autoclose int taken = open_folder(folder, HOTFOLDER_TAKEN, 0700, error);
    g_autoptr(GPtrArray) tokens = taken < 0 ? NULL : hotfolder_list(taken, error);
    for (guint i = 0; tokens && i < tokens->len; i++)
        if (!take_token(hotfolder, folder, taken, tokens->pdata[i], error))
            return false;
    if (tokens)
        unlinkat(folder, HOTFOLDER_TAKEN, AT_REMOVEDIR);
    return tokens != NULL;
}

/* Step 4 for a job whose tag is FOLDER/.taken/TOKEN/NAME, if the file is still there. */
static bool remove_spooled(const struct job *job, GError **error)
{
    const int flags = O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
    g_autofree char *taken_path = g_strdup(job->tag);
    char *name = strrchr(taken_path, '/');
    *name++ = '\0';
    char *token = strrchr(taken_path, '/');
    *token++ = '\0';

    autoclose int taken = open(taken_path, flags);
    autoclose int folder = taken < 0 ? -1 : openat(taken, token, flags);
    if (folder < 0 ? errno == ENOENT || errno == ENOTDIR
                   : (unlinkat(folder, name, 0) == 0 || errno == ENOENT) && fsync(folder) == 0)
        return true;
    return fail_errno(error, "cannot remove %s, which is spooled as %s", job->tag, job->id);
}

bool hotfolder_recover(struct spool *spool, GError **error)
{
    struct job_filter filter = {.origin = ORIGIN, .states = 1U << JOB_ACTIVE};
    g_autoptr(GPtrArray) jobs = jobs_list(spool, &filter, error);

    for (guint i = 0; jobs && i < jobs->len; i++) {
        const struct job *job = jobs->pdata[i];

        if (!remove_spooled(job, error) ||
            !job_end(spool, job->key, &(struct job_ending){0}, error))
            return false;
    }
    return jobs != NULL;
}
