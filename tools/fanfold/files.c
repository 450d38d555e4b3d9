#include "tools/fanfold/files.h"

#include "lib/io.h"
#include "lib/text.h"
#include "tools/fanfold/progress.h"

#include <errno.h>
#include <fanfold/sysout.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MEGABYTE 1000000

struct watch {
    const char *name;
    struct spooled *spooled;
};

static bool is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0;
}

const char *files_name(const char *path)
{
    return is_standard_input(path) ? "standard input" : path;
}

int files_open(const char *path)
{
    const int fd = is_standard_input(path) ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                           : open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0)
        command_say("cannot open %s: %s", files_name(path), g_strerror(errno));
    return fd;
}

static bool show_progress(void *context, uint64_t done, uint64_t total)
{
    progress_show("Spooling", done / MEGABYTE, total / MEGABYTE, "MB");
    return true;
}

static void say_detected(void *context, const char *summary, const struct fanfold_attrs *attrs)
{
    const struct watch *watch = context;

    command_say("%s: %s", watch->name, summary);
    watch->spooled->needs_page_mode |= attrs_need_page_mode(attrs);
}

static void name_after(struct fanfold_attrs *attrs, const char *attribute, const char *path,
                       const char *otherwise)
{
    g_autofree char *base = g_path_get_basename(path);
    g_autofree char *name = text_to_name(base, otherwise);

    if (!fanfold_attrs_get(attrs, attribute))
        fanfold_attrs_set(attrs, attribute, name);
}

static bool add_file(struct fanfold_job *job, const char *path, const struct fanfold_attrs *given,
                     struct spooled *spooled)
{
    struct watch watch = {files_name(path), spooled};
    const struct fanfold_file_observer observer = {sizeof observer, &watch, show_progress,
                                                   say_detected};
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_copy(given);
    autoclose int fd = files_open(path);

    name_after(attrs, "DSNAME", path, NULL);
    return fd >= 0 &&
           command_result(fanfold_job_add_file(job, fd, watch.name, attrs, &observer)) == EXIT_DONE;
}

static bool can_be_read_again(char *const *paths)
{
    struct stat status;

    for (; *paths; paths++)
        if ((is_standard_input(*paths) ? fstat(STDIN_FILENO, &status) : stat(*paths, &status)) ==
                0 &&
            !S_ISREG(status.st_mode))
            return false;
    return true;
}

bool files_spool(struct fanfold *client, char *const *paths, const struct fanfold_attrs *given,
                 struct spooled *spooled)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_copy(given);
    struct fanfold_job *job;

    *spooled = (struct spooled){{0}};
    name_after(attrs, "JOBNAME", paths[0], is_standard_input(paths[0]) ? "STDIN" : "SYSOUT");
    fanfold_attrs_set(attrs, "ENCODING", NULL); /* each file has it, and is named if it is wrong */
    /* Half a file is of no use, as the whole can be sent again. What a pipe gave is all there
     * is. */
    if (!fanfold_attrs_get(attrs, "INCOMPLETE") && can_be_read_again(paths))
        fanfold_attrs_set(attrs, "INCOMPLETE", "DISCARD");
    if (command_result(fanfold_job_begin(client, attrs, &job)) != EXIT_DONE)
        return false;
    g_strlcpy(spooled->id, fanfold_job_id(job), sizeof spooled->id);
    for (; *paths; paths++) {
        if (!add_file(job, *paths, given, spooled)) {
            fanfold_job_discard(job);
            return false;
        }
    }
    return command_result(fanfold_job_end(job)) == EXIT_DONE;
}
