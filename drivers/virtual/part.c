/* A group's PDF while it is written, and its way to its real name.
 *
 * The PDF's label holds what is needed to publish it with no job at hand. An orphan that is
 * closed leaves a receipt in STATEDIR, with the pages that its group has had. A receipt counts
 * only while there is no part file, so a crash between the two steps does no harm. A file that
 * cannot be published leaves one too, or its removal would be taken for its publication. */
#include "drivers/virtual/part.h"

#include "drivers/virtual/names.h"
#include "lib/attrs.h"
#include "lib/io.h"
#include "lib/name-template.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define PREFIX ".fanfold-"
#define SUFFIX ".part"

enum {
    LABEL_EARLIER,
    LABEL_OWNER,
    LABEL_NAME,
    LABEL_LINES
};

typedef struct part Part;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Part, part_free)

static struct part *part_new(const struct part_home *home, const char *token)
{
    struct part *part = g_new(struct part, 1);

    *part = (struct part){.home = {g_strdup(home->folder), g_strdup(home->state), home->syncs},
                          .token = g_strdup(token),
                          .path = g_strconcat(home->folder, "/" PREFIX, token, SUFFIX, NULL),
                          .fd = -1};
    return part;
}

void part_free(struct part *part)
{
    pdf_free(part->pdf);
    io_close(&part->fd);
    g_free((char *)part->home.folder);
    g_free((char *)part->home.state);
    g_free(part->token);
    g_free(part->path);
    g_free(part->name);
    g_free(part);
}

/* FANFOLD_BUSY if another has the file, or renamed it before the lock was ours. */
static bool lock(struct part *part, int flags, GError **error)
{
    part->fd = open(part->path, flags | O_RDWR | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (part->fd < 0)
        return fail_errno(error, "cannot %s %s", flags & O_CREAT ? "create" : "open", part->path);
    if ((flock(part->fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK) ||
        !io_is_at(part->fd, part->path))
        return fail(error, FANFOLD_BUSY, "another printer is writing %s", part->path);
    return true;
}

static bool is_absent(const char *path)
{
    struct stat status;

    return lstat(path, &status) < 0 && errno == ENOENT;
}

static char *receipt_path(const struct part *part)
{
    return g_strconcat(part->home.state, "/" PREFIX, part->token, ".closed", NULL);
}

/* 0 if there is none. */
static uint64_t read_receipt(const struct part *part)
{
    g_autofree char *path = receipt_path(part);
    g_autofree char *text = NULL;

    return g_file_get_contents(path, &text, NULL, NULL) ? g_ascii_strtoull(text, NULL, 10) : 0;
}

static bool write_receipt(const struct part *part, uint64_t pages, GError **error)
{
    g_autofree char *path = receipt_path(part);
    /* An empty file can be made on a full disk. */
    g_autofree char *text = pages > 0 ? g_strdup_printf("%" PRIu64 "\n", pages) : g_strdup("");
    g_autoptr(GError) cause = NULL;

    if (!g_file_set_contents_full(path, text, -1,
                                  G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                  0600, &cause))
        return fail(error, FANFOLD_IO, "%s", cause->message);
    return true;
}

/* A digest, as the label stays in the PDF and the spool's place is no business of its readers. */
static char *owner_mark(const struct part_home *home)
{
    return g_compute_checksum_for_string(G_CHECKSUM_SHA1, home->state, -1);
}

/* False if the file has no sound head, or if an `owner` is given and it has another. */
static bool read_label(struct part *part, const char *owner)
{
    g_autofree char *label = pdf_read_label(part->fd);
    g_auto(GStrv) lines = g_strsplit(label ? label : "", "\n", LABEL_LINES);

    if (g_strv_length(lines) != LABEL_LINES || (owner && !g_str_equal(lines[LABEL_OWNER], owner)) ||
        !name_stays_within(lines[LABEL_NAME]))
        return false;
    part->earlier = g_ascii_strtoull(lines[LABEL_EARLIER], NULL, 10);
    part->name = g_strdup(lines[LABEL_NAME]);
    return true;
}

static bool start_pdf(struct part *part, const char *template, const struct fanfold_group *group,
                      GError **error)
{
    const struct fsi_separator_data *job = group->job;

    if (ftruncate(part->fd, 0) < 0)
        return fail_errno(error, "cannot empty %s", part->path);
    g_free(part->name);
    part->name = names_fill(template, group);

    g_autofree char *owner = owner_mark(&part->home);
    g_autofree char *label =
        g_strdup_printf("%" PRIu64 "\n%s\n%s", part->earlier, owner, part->name);
    g_autofree char *subject = g_strdup_printf("%s %s", job->job_name, job->job_id);
    part->pdf = pdf_new(
        part->fd, &(struct pdf_info){.title = attrs_get_or(group->attrs, "TITLE", job->job_name),
                                     .author = job->owner,
                                     .subject = subject,
                                     .label = label});
    return true;
}

struct part *part_begin(const struct part_home *home, const char *template,
                        const struct fanfold_group *group, GError **error)
{
    g_autoptr(Part) part = part_new(home, group->token);

    if ((is_absent(home->folder) && !io_make_folder(home->folder, 0777, error)) ||
        !lock(part, O_CREAT, error))
        return NULL;
    if (!read_label(part, NULL))
        part->earlier = read_receipt(part);
    return start_pdf(part, template, group, error) ? g_steal_pointer(&part) : NULL;
}

struct part *part_restore(const struct part_home *home, const char *template,
                          const struct fanfold_group *group, uint64_t pages, GError **error)
{
    g_autoptr(Part) part = part_new(home, group->token);

    if (is_absent(part->path)) {
        g_autofree char *receipt = receipt_path(part);

        if (g_file_test(receipt, G_FILE_TEST_EXISTS))
            return part_begin(home, template, group, error);
        error_set(error, FANFOLD_NOT_FOUND, "%s is gone", part->path);
        return NULL;
    }
    if (!lock(part, 0, error))
        return NULL;
    if (read_label(part, NULL)) {
        part->pdf = pdf_resume(part->fd, pages - MIN(pages, part->earlier), error);
        return part->pdf ? g_steal_pointer(&part) : NULL;
    }
    part->earlier = read_receipt(part);
    return start_pdf(part, template, group, error) ? g_steal_pointer(&part) : NULL;
}

uint64_t part_pages(const struct part *part)
{
    return part->earlier + pdf_pages_added(part->pdf);
}

bool part_check(const struct part *part, enum fanfold_result code, GError **error)
{
    return io_is_at(part->fd, part->path) ||
           fail(error, code, "%s was removed or moved while it was being written", part->path);
}

static bool sync_data(const struct part *part, GError **error)
{
    if (part->home.syncs && fdatasync(part->fd) < 0)
        return fail_errno(error, "cannot write %s", part->path);
    return true;
}

static bool sync_folder(const struct part *part, const char *folder, GError **error)
{
    return !part->home.syncs || io_sync_folder(folder, error);
}

bool part_sync(struct part *part, GError **error)
{
    if (!sync_data(part, error))
        return false;
    part->is_listed = part->is_listed || sync_folder(part, part->home.folder, error);
    return part->is_listed;
}

static char *take_name(struct part *part, bool incomplete, GError **error)
{
    for (unsigned n = 1;; n++) {
        g_autofree char *name = names_try(part->name, n, incomplete);
        g_autofree char *path = g_build_filename(part->home.folder, name, NULL);
        g_autofree char *folder = g_path_get_dirname(path);

        if (strchr(name, '/') && !io_make_folder(folder, 0777, error))
            return NULL;
        if (!io_rename_new(part->path, path)) {
            if (errno == EEXIST)
                continue;
            /* A retry would take a file that is gone for one that was published, so the group
             * is held. */
            if (errno != ENOENT || part_check(part, FANFOLD_BAD_DATA, error))
                error_set_errno(error, "cannot create %s", path);
            return NULL;
        }
        part->is_named = true;

        /* The spool purges its copy next, so a rename that a power cut undid would leave the
         * output hidden. */
        if (!sync_folder(part, folder, error) ||
            (strchr(name, '/') && !sync_folder(part, part->home.folder, error)))
            return NULL;
        return g_steal_pointer(&path);
    }
}

/* With no `group` it is an orphan. */
static bool publish(struct part *part, struct fanfold_printer *printer,
                    const struct fanfold_group *group, GError **error)
{
    const uint64_t pages = pdf_pages_added(part->pdf);

    if (pages == 0)
        return unlink(part->path) == 0 || fail_errno(error, "cannot remove %s", part->path);
    if (!pdf_finish(part->pdf, error)) {
        g_prefix_error(error, "%s: ", part->home.folder);
        return false;
    }

    g_autofree char *path = sync_data(part, error) ? take_name(part, !group, error) : NULL;
    if (!path)
        return false;

    g_autofree char *missing = pdf_missing_characters(part->pdf);
    g_autofree char *text =
        g_strdup_printf("wrote %s (%" PRIu64 " page%s)%s", path, pages, pages == 1 ? "" : "s",
                        group ? "" : ", from a job that did not come back to finish it");
    if (missing)
        printer->message(printer, group, FSI_WARNING, missing);
    printer->message(printer, group, group ? FSI_INFO : FSI_WARNING, text);
    return true;
}

/* Takes back any receipt for this file's pages, if publishing has failed. */
static void note_unpublished(const struct part *part)
{
    if (!part->is_named)
        write_receipt(part, part->earlier, NULL);
}

bool part_publish(struct part *part, struct fanfold_printer *printer,
                  const struct fanfold_group *group, GError **error)
{
    g_autofree char *receipt = receipt_path(part);

    if ((unlink(receipt) < 0 || sync_folder(part, part->home.state, error)) &&
        publish(part, printer, group, error))
        return true;
    note_unpublished(part);
    return false;
}

static void close_orphan(const struct part_home *home, const char *token,
                         struct fanfold_printer *printer)
{
    g_autoptr(Part) part = part_new(home, token);
    g_autofree char *owner = owner_mark(home);
    g_autoptr(GError) error = NULL;

    if (!lock(part, 0, NULL))
        return;
    /* An empty one has no label, and no pages either, whoever made it. */
    if (lseek(part->fd, 0, SEEK_END) == 0)
        unlink(part->path);
    if (!read_label(part, owner))
        return;
    part->pdf = pdf_resume(part->fd, UINT64_MAX, &error);
    if (part->pdf && part_sync(part, &error) &&
        (part_pages(part) == 0 || write_receipt(part, part_pages(part), &error)) &&
        publish(part, printer, NULL, &error))
        return;
    note_unpublished(part);

    g_autofree char *text =
        g_strdup_printf("cannot close %s, which is kept: %s", part->path, error->message);
    printer->message(printer, NULL, FSI_WARNING, text);
}

void part_close_orphans(const struct part_home *home, struct fanfold_printer *printer)
{
    g_autoptr(GDir) folder = g_dir_open(home->folder, 0, NULL);

    for (const char *name; folder && (name = g_dir_read_name(folder));) {
        if (!g_str_has_prefix(name, PREFIX) || !g_str_has_suffix(name, SUFFIX))
            continue;

        g_autofree char *token =
            g_strndup(name + strlen(PREFIX), strlen(name) - strlen(PREFIX SUFFIX));
        close_orphan(home, token, printer);
    }
}
