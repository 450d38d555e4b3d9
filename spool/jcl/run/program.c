/* Runs a program of the library folder: no shell, a bare environment, its own process group. */
#include "spool/jcl/run/program.h"

#include "lib/carriage.h"
#include "lib/io.h"
#include "lib/paths.h"
#include "spool/jcl/convert/interpret.h"
#include "spool/jcl/run/channels.h"
#include "spool/jcl/run/inlet.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define MOST_PARMDD_BYTES 32760

struct launch {
    char *argv[3];
    GStrv environment;
    const char *folder;
    const char *streams[3]; /* standard input, output and error */
    const struct identity *identity;
};

/* ---- What, and for whom ---- */

static char *find_program(struct run *run)
{
    const char *folder = run->jcl->settings->programs, *name = run->step->program;
    g_autofree char *lower = g_ascii_strdown(name, -1);

    for (int i = 0; folder && is_jcl_name(name) && i < 2; i++) {
        g_autofree char *path = g_build_filename(folder, i == 0 ? name : lower, NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
            return g_steal_pointer(&path);
    }
    job_log_note(run->log, "CSV003I REQUESTED MODULE %-8s NOT FOUND", name);
    run_abend(
        run, ABEND_NOT_FOUND,
        "program %s was not found: IEBGENER, ICEGENER, IEFBR14 and IEBEDIT are built in, and %s",
        name,
        folder ? "others must be in the server's PROGRAMS folder"
               : "the server's administrator can name a folder of others with PROGRAMS DIR=");
    return NULL;
}

static bool check_allowed(struct run *run)
{
    GStrv users = run->jcl->settings->program_users;

    return run->identity->is_submitter ||
           g_strv_contains((const char *const *)users, run->caller->name) ||
           run_abend(run, ABEND_DENIED,
                     "the server cannot run programs as %s: its administrator can allow that user "
                     "the server's own rights with PROGRAMS USERS=",
                     run->caller->name);
}

static bool add_to_parm(void *context, const uint8_t *data, size_t length, GError **error)
{
    GString *parm = context;
    g_autofree char *line = g_strchomp(g_utf8_make_valid((const char *)data, (gssize)length));

    /* A sequence number is no part of it. */
    if (g_utf8_strlen(line, -1) == 80 &&
        strspn(g_utf8_offset_to_pointer(line, 72), G_CSET_DIGITS) == 8)
        *g_utf8_offset_to_pointer(line, 72) = '\0';
    return g_string_append(parm, g_strchomp(line))->len <= MOST_PARMDD_BYTES ||
           fail(error, FANFOLD_BAD_DATA, "PARMDD has more than the limit of 32,760 bytes");
}

/* NULL, with no error, if the step has neither PARM nor PARMDD. */
static char *read_parm(struct run *run, GError **error)
{
    static const struct input_sink sink = {.record = add_to_parm};

    if (!run->step->parmdd)
        return g_strdup(run->step->parm);

    g_autoptr(GString) parm = g_string_new(NULL);
    if (!inlet_read(run, step_dd(run->step, run->step->parmdd), INLET_TEXT, &sink, parm, error))
        return NULL;
    g_string_replace(parm, "&&", "&", 0);
    return g_strdup(parm->str);
}

static GStrv make_environment(const struct run *run, const struct channels *channels)
{
    static const char *const inherited[] = {"LANG", "LC_ALL", "TZ", "LD_LIBRARY_PATH"};
    g_autofree char *commands = paths_commands();
    const char *search = g_getenv("PATH");
    g_autofree char *path = g_strconcat(commands, ":", search ? search : "/usr/bin:/bin", NULL);
    const char *const own[][2] = {
        {"PATH", path},
        {"HOME", run->folder},
        {"TMPDIR", run->folder},
        {"USER", run->caller->name},
        {"FANFOLD_SPOOL", run->jcl->server->folder},
        {STEP_VARIABLE, run->symbols->token},
        {"JOBNAME", run->job->name},
        {"JOBID", run->job->id},
        {"STEPNAME", run->step->name},
    };
    GPtrArray *all = g_ptr_array_new_null_terminated(0, NULL, true);

    for (size_t i = 0; i < G_N_ELEMENTS(own); i++)
        g_ptr_array_add(all, g_strconcat(own[i][0], "=", own[i][1], NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(inherited); i++)
        if (g_getenv(inherited[i]))
            g_ptr_array_add(all, g_strconcat(inherited[i], "=", g_getenv(inherited[i]), NULL));
    for (unsigned i = 0; i < run->step->dds->len; i++) {
        const struct dd *dd = run->step->dds->pdata[i];
        if (step_dd(run->step, dd->name) == dd)
            g_ptr_array_add(all,
                            g_strconcat("DD_", dd->name, "=", channels_path(channels, dd), NULL));
    }
    return (GStrv)g_ptr_array_free(all, false);
}

/* ---- The process ---- */

static bool open_stream(int stream, const char *path)
{
    int fd = open(path, stream == STDIN_FILENO ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC | O_APPEND,
                  0666);

    return fd >= 0 && (fd == stream || (dup2(fd, stream) >= 0 && close(fd) == 0));
}

/* In the child of a process with threads, so it keeps to system calls. It returns on failure. */
static void become_program(const struct launch *launch, pid_t server)
{
    sigset_t none;

    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC);

    /* A change of user would clear the signal, so it comes after. */
    if (setsid() < 0 || !identity_become(launch->identity) ||
        prctl(PR_SET_PDEATHSIG, SIGKILL) < 0 || getppid() != server || chdir(launch->folder) < 0)
        return;
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (!open_stream(stream, launch->streams[stream]))
            return;
    execve(launch->argv[0], launch->argv, launch->environment);
}

/* GLib's spawn is no use here: it hands a file that is no program to a shell. */
static pid_t start_process(const struct launch *launch)
{
    pid_t server = getpid();
    int ends[2], cause;

    if (pipe2(ends, O_CLOEXEC) < 0)
        return -1;

    autoclose int reading = ends[0], writing = ends[1];
    pid_t pid = fork();
    if (pid == 0) {
        become_program(launch, server);
        io_write(writing, &(int){errno}, sizeof(int));
        _exit(EXIT_FAILURE);
    }
    io_close(&writing);
    if (pid < 0 || TEMP_FAILURE_RETRY(read(reading, &cause, sizeof cause)) != sizeof cause)
        return pid;
    waitpid(pid, NULL, 0);
    errno = cause;
    return -1;
}

static bool has_ended(pid_t pid)
{
    siginfo_t info = {0};

    return waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) < 0 || info.si_pid != 0;
}

static const char *abend_for_signal(int number)
{
    switch (number) {
    case SIGILL:
        return "S0C1";
    case SIGSEGV:
    case SIGBUS:
        return "S0C4";
    case SIGFPE:
        return "S0C9";
    default:
        return "SEC6";
    }
}

static void watch_process(struct run *run, struct channels *channels, pid_t pid)
{
    /* Where the kernel has no such descriptor, the end shows a moment later. */
    autoclose int end = (int)syscall(SYS_pidfd_open, pid, 0);
    int status = 0;

    while (!has_ended(pid) && run_may_go_on(run))
        channels_wait(channels, end);

    /* Nothing outlives its step. The process is not reaped yet, so the number is still its own. */
    kill(-pid, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(pid, &status, 0));
    if (WIFSIGNALED(status))
        run_abend(run, abend_for_signal(WTERMSIG(status)), "%s was ended by signal %d (%s)",
                  run->step->program, WTERMSIG(status), g_strsignal(WTERMSIG(status)));
    else
        run->outcome->code = WEXITSTATUS(status);
}

/* The DD of that name, or the other, or else a new SYSOUT DD by the second name. */
static const struct dd *stream_dd(struct run *run, const char *name, const char *other)
{
    const struct dd *dd = step_dd(run->step, name);

    if (!dd)
        dd = step_dd(run->step, other);
    if (!dd)
        dd = add_default_sysout(run->plan, run->step, other);
    /* Messages and numbers that only looked like carriage control would lose their first column. */
    if (dd->kind == DD_SYSOUT && !carriage_kind_given(dd->attrs, &(enum carriage_kind){0}))
        fanfold_attrs_set(dd->attrs, "CC", "NONE");
    return dd;
}

void run_program(struct run *run)
{
    g_autofree char *program = find_program(run);
    g_autoptr(GError) error = NULL;

    if (!program || !check_allowed(run))
        return;

    g_autofree char *parm = read_parm(run, &error);
    if (error) {
        run_fail(run, error);
        return;
    }

    const struct dd *input = step_dd(run->step, step_dd(run->step, "STDIN") ? "STDIN" : "SYSIN");
    const struct dd *output = stream_dd(run, "STDOUT", "SYSOUT");
    const struct dd *errors = stream_dd(run, "STDERR", "STDERR");
    g_autoptr(Channels) channels = channels_open(run);
    if (!channels)
        return;

    g_auto(GStrv) environment = make_environment(run, channels);
    struct launch launch = {
        {program, parm},
        environment,
        run->folder,
        {input && !input->append ? channels_path(channels, input) : "/dev/null",
         channels_path(channels, output), channels_path(channels, errors)},
        run->identity,
    };
    pid_t pid = start_process(&launch);
    if (pid < 0)
        run_abend(run, ABEND_NOT_LOADED,
                  "%s cannot be started: %s; it must be a program, or a script with #!, that the "
                  "submitter may run, and SYSIN must be there to read",
                  run->step->program, g_strerror(errno));
    else
        watch_process(run, channels, pid);
}
