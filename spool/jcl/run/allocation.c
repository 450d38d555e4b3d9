/* A step's data sets as files. */
#include "spool/jcl/run/allocation.h"

#include "lib/carriage.h"
#include "lib/io.h"
#include "spool/jcl/files/beneath.h"
#include "spool/jcl/files/records.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* Load libraries mean nothing here: programs come from the server's own folder. */
bool dd_is_allocated(const struct dd *dd)
{
    return dd_is_file(dd) && !g_str_equal(dd->name, "STEPLIB");
}

static const char *root_of(const struct run *run, const struct dd *dd)
{
    return dd->kind == DD_TEMPORARY ? run->folder : run->jcl->settings->datasets;
}

/* A PATH starts at the folder of data sets, whether or not it spells that folder out. */
static const char *path_of(const struct run *run, const struct dd *dd)
{
    const char *root = root_of(run, dd);
    size_t length = strlen(root);

    return strncmp(dd->path, root, length) == 0 && dd->path[length] == '/' ? dd->path + length
                                                                           : dd->path;
}

char *allocation_path(struct run *run, const struct dd *dd)
{
    return g_build_filename(root_of(run, dd), path_of(run, dd), NULL);
}

int allocation_open(struct run *run, const struct dd *dd, int flags, GError **error)
{
    g_autofree char *what = g_strdup_printf("cannot open %s of DD %s", dd->title, dd->name);
    ACT_AS(run->identity);
    autoclose int fd = beneath_open(root_of(run, dd), path_of(run, dd), flags);
    struct stat status;

    if (fd >= 0 && fstat(fd, &status) == 0 && S_ISDIR(status.st_mode))
        error_set(error, FANFOLD_INVALID, "%s: it is a library, so name one of its members", what);
    else if (fd >= 0)
        return g_steal_fd(&fd);
    else
        beneath_fail(error, what);
    return -1;
}

/* ---- Formats ---- */

struct fanfold_attrs *allocation_hints(struct run *run, const struct dd *dd)
{
    static const char *const controls[] = {"NONE", "ASA", "MACHINE"};
    struct fanfold_attrs *hints = fanfold_attrs_new();
    enum carriage_kind kind;

    if (dd_is_file(dd))
        records_copy_format(hints, g_hash_table_lookup(run->formats, dd->title));
    records_copy_format(hints, dd->attrs);
    if (carriage_kind_given(hints, &kind))
        fanfold_attrs_set(hints, "CC", controls[kind]);
    if (dd->text)
        fanfold_attrs_set(hints, "RECFM", "TEXT");
    return hints;
}

void allocation_remember(struct run *run, const struct dd *dd, const struct fanfold_attrs *attrs)
{
    struct fanfold_attrs *format = fanfold_attrs_new();

    records_copy_format(format, attrs);
    g_hash_table_insert(run->formats, (char *)dd->title, format);
}

/* ---- Before the step ---- */

/* DISP is about a library as a whole; whether it has the member shows when that is opened. */
static bool find_or_make(struct run *run, struct dd *dd, GError **error)
{
    const char *root = root_of(run, dd);
    g_autofree char *path = dd->member ? g_path_get_dirname(dd->path) : g_strdup(path_of(run, dd));
    ACT_AS(run->identity);
    autoclose int fd = beneath_open(root, path, O_PATH);

    if (fd < 0 && errno != ENOENT)
        return beneath_fail(error, "DATA SET CANNOT BE REACHED");
    if (fd >= 0 && dd->status == DD_NEW)
        return fail(error, FANFOLD_BUSY,
                    "DUPLICATE NAME: it exists, so give DISP=OLD or delete it first");
    if (fd < 0 && dd->status == DD_OLD)
        return fail(error, FANFOLD_NOT_FOUND, "DATA SET NOT FOUND: %s",
                    dd->kind == DD_TEMPORARY
                        ? "no earlier step passed it"
                        : "mend the name, or put it in the server's DATASETS folder");

    if (fd < 0) {
        if (dd->member || dd->library
                ? !beneath_make_folder(root, path)
                : (fd = beneath_open(root, path, O_WRONLY | O_CREAT | O_EXCL)) < 0)
            return beneath_fail(error, "DATA SET CANNOT BE MADE");
        g_ptr_array_add(run->created, dd);
    } else if (dd->truncate || dd->member) {
        io_close(&fd);
        fd = beneath_open(root, path_of(run, dd), dd->truncate ? O_WRONLY | O_TRUNC : O_PATH);
        if (fd < 0 && errno != ENOENT)
            return beneath_fail(error, "DATA SET CANNOT BE REACHED");
    }
    return true;
}

static bool allocate(struct run *run, struct dd *dd, GError **error)
{
    if (dd->kind == DD_TEMPORARY && !run_folder(run, error))
        return false;
    if (!root_of(run, dd))
        return fail(error, FANFOLD_NOT_FOUND,
                    "DATA SET NOT FOUND: the server has no folder of data sets; its administrator "
                    "can name one with DATASETS DIR=");
    if (!find_or_make(run, dd, error))
        return false;
    if (fanfold_attrs_get(dd->attrs, "RECFM"))
        allocation_remember(run, dd, dd->attrs);
    return true;
}

bool allocate_step(struct run *run)
{
    bool listed = run->plan->list_allocations;

    if (listed)
        job_log_message(run->log, "IEF236I ALLOC. FOR %s", run->title);
    for (unsigned i = 0; i < run->step->dds->len; i++) {
        for (struct dd *dd = run->step->dds->pdata[i]; dd; dd = dd->next) {
            g_autoptr(GError) error = NULL;

            if (dd_is_allocated(dd) && !allocate(run, dd, &error)) {
                run_complain(run, "IEF212I %s %s - %s - %s", run->title, dd->name, dd->title,
                             error->message);
                run_complain(run, "          statement %u, %s line %u", dd->place.statement,
                             dd->place.source, dd->place.line);
                return false;
            }
            if (listed)
                job_log_message(run->log, "IEF237I %-4s ALLOCATED TO %s",
                                dd_is_allocated(dd)                      ? "DISK"
                                : dd->kind == DD_DUMMY || dd_is_file(dd) ? "DMY"
                                                                         : "JES2",
                                dd == run->step->dds->pdata[i] ? dd->name : "");
        }
    }
    return true;
}

/* ---- After it ---- */

static bool remove_data_set(struct run *run, const struct dd *dd)
{
    ACT_AS(run->identity);
    bool removed = beneath_remove(root_of(run, dd), path_of(run, dd), *dd->path != '/');

    /* Only the member goes, and its library if that leaves it empty. */
    if (dd->member) {
        g_autofree char *path = allocation_path(run, dd), *library = g_path_get_dirname(path);
        removed |= rmdir(library) == 0;
    }
    return removed;
}

static const char *dispose(struct run *run, struct dd *dd)
{
    bool created = g_ptr_array_find(run->created, dd, NULL);
    enum dd_end end = run->outcome->ran ? dd->ends[*run->outcome->abend != '\0'] : DD_DEFAULT;

    if (end == DD_KEEP || (end == DD_DEFAULT && !created))
        return dd->kind == DD_TEMPORARY ? "PASSED" : "KEPT";
    g_hash_table_remove(run->formats, dd->title);
    return remove_data_set(run, dd) ? "DELETED" : "NOT DELETED";
}

void deallocate_step(struct run *run)
{
    for (unsigned i = 0; i < run->step->dds->len; i++) {
        for (struct dd *dd = run->step->dds->pdata[i]; dd; dd = dd->next) {
            const char *fate = dd_is_allocated(dd) ? dispose(run, dd) : NULL;

            if (fate && run->outcome->ran && (run->plan->list_allocations || *run->outcome->abend))
                job_log_message(run->log, "IEF285I   %-44s %s", dd->title, fate);
        }
    }
    g_ptr_array_set_size(run->created, 0);
}
