/* HOTFOLDER statements: a thread for each, which waits for files to be complete. */
#include "spool/net/net.h"

#include "lib/io.h"
#include "spool/config.h"
#include "spool/net/hotfolder-take.h"
#include "spool/net/intake.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <poll.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

/* In milliseconds. A network file system reports no changes, so the folder is also polled. */
#define IDLE_POLL 1000
#define BUSY_POLL 100

/* A file as it was last seen. */
struct sighting {
    struct stat status;
    int64_t since;
    const char *name;
};

struct watcher {
    struct hotfolder hotfolder;
    int64_t settle;
    int inotify;
    GHashTable *sightings;
    GHashTable *unclosed; /* names that have been written to, and not closed since */
    char *trouble;        /* what the log was last told */
};

static const struct fanfold_parameter keywords[] = {
    {"DIR", FANFOLD_PARAMETER_PATH, "the folder", .flags = FANFOLD_PARAMETER_REQUIRED},
    {"SETTLE", FANFOLD_PARAMETER_NUMBER, "Seconds that a file must stay unchanged", "2",
     .most = 86400},
    {"OWNER", FANFOLD_PARAMETER_TEXT, "The user who owns the output"},
    {0},
};

/* What programs call a file until it is complete. */
static const char *const passed_over[] = {".tmp",        ".part", ".partial",         ".filepart",
                                          ".crdownload", "~",     HOTFOLDER_SIDE_FILE};

static bool is_passed_over(const char *name)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);

    for (size_t i = 0; i < G_N_ELEMENTS(passed_over); i++)
        if (g_str_has_suffix(lower, passed_over[i]))
            return true;
    return false;
}

static void read_notices(struct watcher *watcher)
{
    _Alignas(struct inotify_event) char buffer[8192];

    for (ssize_t size; (size = read(watcher->inotify, buffer, sizeof buffer)) > 0;) {
        const struct inotify_event *notice;
        for (char *at = buffer; at < buffer + size; at += sizeof *notice + notice->len) {
            notice = (const struct inotify_event *)at;
            if (notice->mask & IN_Q_OVERFLOW)
                g_hash_table_remove_all(watcher->unclosed);
            else if (notice->len > 0 && (notice->mask & IN_MODIFY))
                g_hash_table_add(watcher->unclosed, g_strdup(notice->name));
            else if (notice->len > 0)
                g_hash_table_remove(watcher->unclosed, notice->name);
        }
    }
}

/* NFS and SMB refuse a lease in the same way when they have no say over the file. */
static bool is_local(int folder)
{
    struct statfs system;

    return fstatfs(folder, &system) == 0 && system.f_type != NFS_SUPER_MAGIC &&
           system.f_type != CIFS_SUPER_MAGIC && system.f_type != SMB2_SUPER_MAGIC;
}

/* The kernel grants a read lease only if no one has the file open for writing. It grants none on
 * another user's file, and then we go by what inotify has told. */
static bool is_being_written(const struct watcher *watcher, int folder, const char *name)
{
    autoclose int fd = openat(folder, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);

    /* A writer who comes meanwhile breaks the lease, and the usual signal for that is fatal. */
    if (fd >= 0 && fcntl(fd, F_SETSIG, SIGURG) == 0 && fcntl(fd, F_SETLEASE, F_RDLCK) == 0)
        return false;
    return (errno == EAGAIN && is_local(folder)) || g_hash_table_contains(watcher->unclosed, name);
}

static bool is_unchanged(const struct stat *one, const struct stat *other)
{
    return one->st_ino == other->st_ino && one->st_size == other->st_size &&
           one->st_ctim.tv_sec == other->st_ctim.tv_sec &&
           one->st_ctim.tv_nsec == other->st_ctim.tv_nsec;
}

/* Notes what is in the folder now, and since when each file has been as it is. */
static bool look(struct watcher *watcher, int folder, GError **error)
{
    g_autoptr(GPtrArray) names = hotfolder_list(folder, error);
    if (!names)
        return false;

    g_autoptr(GHashTable) before = watcher->sightings;
    watcher->sightings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (guint i = 0; i < names->len; i++) {
        struct sighting now = {.since = g_get_monotonic_time(), .name = names->pdata[i]};
        const struct sighting *then = before ? g_hash_table_lookup(before, now.name) : NULL;

        if (fstatat(folder, now.name, &now.status, AT_SYMLINK_NOFOLLOW) < 0 ||
            S_ISDIR(now.status.st_mode))
            continue;
        if (then && is_unchanged(&then->status, &now.status))
            now.since = then->since;
        g_hash_table_insert(watcher->sightings, g_steal_pointer(&names->pdata[i]),
                            g_memdup2(&now, sizeof now));
    }
    return true;
}

/* True for a file that is not there, as a side file need not be. */
static bool is_complete(const struct watcher *watcher, int folder, const char *name)
{
    const struct sighting *seen = g_hash_table_lookup(watcher->sightings, name);
    struct stat status;

    if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) < 0 || S_ISDIR(status.st_mode))
        return true;
    return seen && is_unchanged(&seen->status, &status) &&
           g_get_monotonic_time() - seen->since >= watcher->settle &&
           !(S_ISREG(status.st_mode) && is_being_written(watcher, folder, name));
}

static int compare_ages(const void *one, const void *other)
{
    const struct sighting *a = one;
    const struct sighting *b = other;

    if (a->status.st_mtim.tv_sec != b->status.st_mtim.tv_sec)
        return a->status.st_mtim.tv_sec < b->status.st_mtim.tv_sec ? -1 : 1;
    return (int)(a->status.st_mtim.tv_nsec - b->status.st_mtim.tv_nsec) ?: strcmp(a->name, b->name);
}

/* Takes the complete files, oldest first, and says whether others are on their way. */
static bool sweep(struct watcher *watcher, bool *busy, GError **error)
{
    const struct hotfolder *hotfolder = &watcher->hotfolder;
    autoclose int folder = open(hotfolder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (folder < 0)
        return fail_errno(error, "cannot open %s", hotfolder->path);
    inotify_add_watch(watcher->inotify, hotfolder->path,
                      IN_MODIFY | IN_CLOSE_WRITE | IN_MOVE | IN_DELETE);
    if (!hotfolder_take_claimed(hotfolder, folder, error) || !look(watcher, folder, error))
        return false;

    g_autoptr(GList) files = g_list_sort(g_hash_table_get_values(watcher->sightings), compare_ages);
    for (const GList *file = files; file; file = file->next) {
        const char *name = ((const struct sighting *)file->data)->name;
        g_autofree char *side_name = g_strconcat(name, HOTFOLDER_SIDE_FILE, NULL);

        if (is_passed_over(name))
            continue;
        read_notices(watcher);
        if (!is_complete(watcher, folder, name) || !is_complete(watcher, folder, side_name))
            *busy = true;
        else if (hotfolder_claim(folder, name, *error ? NULL : error) &&
                 !hotfolder_take_claimed(hotfolder, folder, *error ? NULL : error))
            return false;
    }
    return !*error;
}

static void *watch(void *data)
{
    struct watcher *watcher = data;

    for (;;) {
        g_autoptr(GError) error = NULL;
        bool busy = false;

        read_notices(watcher);
        if (!sweep(watcher, &busy, &error) && g_strcmp0(error->message, watcher->trouble) != 0)
            events_log(watcher->hotfolder.server->events, &(struct event){.severity = FSI_WARNING},
                       "%s: waiting: %s", watcher->hotfolder.label, error->message);
        g_free(watcher->trouble);
        watcher->trouble = error ? g_strdup(error->message) : NULL;

        poll(NULL, 0, error ? IDLE_POLL : BUSY_POLL);
        if (!busy && !error)
            poll(&(struct pollfd){watcher->inotify, POLLIN}, 1, IDLE_POLL);
    }
    return NULL;
}

/* The lock keeps two statements, or two servers, from taking the same claimed file. It lasts as
 * long as the process. */
static bool prepare_folder(const char *path, GError **error)
{
    if (!io_make_folder(path, 0777, error))
        return false;

    autoclose int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0 || access(path, W_OK | X_OK) < 0)
        return fail_errno(error, "cannot take files from %s", path);
    if (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
        return fail(error, FANFOLD_BUSY, "%s is a hot folder already, here or of another server",
                    path);
    fd = -1;
    return true;
}

static bool is_outdir(const struct statement *printer, const char *path)
{
    autoclose int fd = open(path, O_PATH | O_CLOEXEC);

    for (guint i = 0; i < printer->operands->len; i++) {
        const struct operand *operand = printer->operands->pdata[i];
        g_autofree char *value = operand_unquote(operand->value);
        g_autofree char *whole = g_canonicalize_filename(value, printer->folder);

        if (g_strcmp0(operand->key, "OUTDIR") == 0 && io_is_at(fd, whole))
            return true;
    }
    return false;
}

/* It would take each PDF back as it appears, perhaps to print it again without end. */
static bool check_no_outdir(const struct config *config, const char *path, GError **error)
{
    g_autoptr(GPtrArray) printers = config_statements(config, "PRT");

    for (guint i = 0; i < printers->len; i++) {
        const struct statement *printer = printers->pdata[i];

        if (is_outdir(printer, path))
            return fail(error, FANFOLD_INVALID,
                        "%s is the OUTDIR of PRT%s: give each a folder of its own", path,
                        printer->subscript);
    }
    return true;
}

static bool start_one(struct server *server, const struct statement *statement, GError **error)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    g_autoptr(FanfoldAttrs) values = statement_read(statement, keywords, attrs, error);

    if (!values)
        return false;
    if (!intake_check_attrs(attrs, error) ||
        !prepare_folder(fanfold_attrs_get(values, "DIR"), error) ||
        !check_no_outdir(server->config, fanfold_attrs_get(values, "DIR"), error))
        return statement_blame(statement, "DIR", error);

    const char *name = statement->subscript;
    struct watcher *watcher = g_new(struct watcher, 1);
    *watcher = (struct watcher){
        .hotfolder = {server, name ? g_strdup_printf("HOTFOLDER(%s)", name) : g_strdup("HOTFOLDER"),
                      g_strdup(fanfold_attrs_get(values, "DIR")),
                      g_strdup(fanfold_attrs_get(values, "OWNER")), g_steal_pointer(&attrs)},
        .settle = fanfold_attrs_number(values, "SETTLE", 0) * G_USEC_PER_SEC,
        .inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC),
        .unclosed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
    };
    g_thread_unref(g_thread_new("hotfolder", watch, watcher));
    return true;
}

static bool start(struct server *server, GError **error)
{
    g_autoptr(GPtrArray) statements = config_statements(server->config, "HOTFOLDER");

    if (!hotfolder_recover(server->spool, error))
        return false;
    for (guint i = 0; i < statements->len; i++)
        if (!start_one(server, statements->pdata[i], error))
            return false;
    return true;
}

const struct server_part hotfolder_part = {(const char *const[]){"HOTFOLDER", NULL}, start};
