/* What all the work on a running job shares: its abends, its clock and its folder. */
#include "spool/jcl/run/running.h"

#include "spool/jcl/files/beneath.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define WORK_FOLDER "work"
#define CHECKS_PER_CLOCK 1024

void run_complain(struct run *run, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    job_log_message(run->log, "%s", text);
    g_string_append_printf(run->ticket->faults, "%s\n", text);
}

bool run_abend(struct run *run, const char *code, const char *format, ...)
{
    va_list arguments;

    if (*run->outcome->abend)
        return false;
    va_start(arguments, format);
    g_autofree char *why = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_strlcpy(run->outcome->abend, code, sizeof run->outcome->abend);
    job_log_announce(run->log, "IEF450I %s - ABEND=%s U0000", run->title, code);
    run_complain(run, "IEF472I %s - COMPLETION CODE - SYSTEM=%s: %s", run->title, code + 1, why);
    return false;
}

bool run_fail(struct run *run, const GError *error)
{
    enum fanfold_result code = error_code(error);

    return run_abend(run,
                     code == FANFOLD_LIMIT       ? ABEND_OUTPUT_LIMIT
                     : code == FANFOLD_NO_SPACE  ? ABEND_NO_SPACE
                     : code == FANFOLD_DENIED    ? ABEND_DENIED
                     : code == FANFOLD_CANCELLED ? ABEND_CANCELLED
                                                 : ABEND_DATA_SET,
                     "%s", error->message);
}

bool run_may_go_on(struct run *run)
{
    if (run->ticket->cancelled)
        return run_abend(run, ABEND_CANCELLED, "%s",
                         run->jcl->stopping ? "the server was stopped" : "the job was cancelled");
    if (g_get_monotonic_time() >= run->deadline)
        return run_abend(run, ABEND_TIME,
                         "the step ran out of time: see TIME on JOB and EXEC, and the server's "
                         "PROGRAMS SECONDS");
    return !*run->outcome->abend;
}

bool run_check(struct run *run, GError **error)
{
    if (run->until_clock-- > 0)
        return true;
    run->until_clock = CHECKS_PER_CLOCK;
    return run_may_go_on(run) || fail(error, FANFOLD_CANCELLED, "the step has abended");
}

/* ---- Temporary files ---- */

const char *run_folder(struct run *run, GError **error)
{
    const struct identity *identity = run->identity;

    if (run->folder)
        return run->folder;

    g_autofree char *all = g_build_filename(run->jcl->server->folder, WORK_FOLDER, NULL);
    g_autofree char *own = g_build_filename(all, run->job->id, NULL);
    if ((mkdir(all, 0700) < 0 && errno != EEXIST) || chmod(all, 0711) < 0 || mkdir(own, 0700) < 0 ||
        (identity->switches && chown(own, identity->uid, identity->gid) < 0)) {
        error_set_errno(error, "cannot make the job's folder %s", own);
        return NULL;
    }
    return run->folder = g_steal_pointer(&own);
}

void run_remove_folder(struct run *run)
{
    g_autofree char *path = g_build_filename(WORK_FOLDER, run->job->id, NULL);

    if (run->folder)
        beneath_remove(run->jcl->server->folder, path, true);
    g_clear_pointer(&run->folder, g_free);
}

void run_remove_all_folders(struct jcl *jcl)
{
    beneath_remove(jcl->server->folder, WORK_FOLDER, true);
}
