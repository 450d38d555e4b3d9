/* A job's facts reach the command only through its environment, never through its text. */
#include "tools/fanfold/writer/shell.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static GStrv add_attrs(GStrv environment, const struct fanfold_attrs *attrs)
{
    const char *name;

    for (size_t i = 0; (name = fanfold_attrs_name(attrs, i)); i++) {
        g_autofree char *variable = g_strconcat("SYSOUT_", name, NULL);

        environment = g_environ_setenv(environment, variable, fanfold_attrs_get(attrs, name), TRUE);
    }
    return environment;
}

static GStrv environment_of(const struct fanfold_writer_call *call)
{
    g_autofree char *records = g_strdup_printf("%" PRIu64, call->dataset->records);
    char token[FANFOLD_TOKEN_TEXT_SIZE];
    const char *const facts[][2] = {
        {"SYSOUT_JOBID", call->job->id},
        {"SYSOUT_JOBNAME", call->job->name},
        {"SYSOUT_OWNER", call->job->owner},
        {"SYSOUT_CLASS", call->group->sysout_class},
        {"SYSOUT_DEST", call->group->dest},
        {"SYSOUT_FORMS", call->group->forms},
        {"SYSOUT_WRITER", call->group->writer},
        {"SYSOUT_DDNAME", call->dataset->ddname},
        {"SYSOUT_DSNAME", call->dataset->dsname},
        {"SYSOUT_RECORDS", records},
        {"SYSOUT_INCOMPLETE", call->dataset->incomplete ? "YES" : "NO"},
        {"SYSOUT_TOKEN", token},
    };
    GStrv environment =
        add_attrs(add_attrs(g_get_environ(), call->job->attrs), call->dataset->attrs);

    fanfold_token_to_text(&call->dataset->token, token);
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++)
        environment =
            g_environ_setenv(environment, facts[i][0], facts[i][1] ? facts[i][1] : "", TRUE);
    return environment;
}

static void restore_signals(void *unused)
{
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
}

bool shell_run(const char *command, const struct fanfold_writer_call *call, int input, int output,
               GError **error)
{
    const char *const argv[] = {"/bin/sh", "-c", command, NULL};
    g_auto(GStrv) environment = environment_of(call);
    g_autoptr(GError) failure = NULL;
    int status = 0;
    GPid pid;

    if (input >= 0 && lseek(input, 0, SEEK_SET) < 0)
        return fail_errno(error, "cannot read a file in %s", g_get_tmp_dir());
    if (!g_spawn_async_with_pipes_and_fds(NULL, argv, (const char *const *)environment,
                                          G_SPAWN_DO_NOT_REAP_CHILD, restore_signals, NULL, input,
                                          output, -1, NULL, NULL, 0, &pid, NULL, NULL, NULL,
                                          &failure))
        return fail(error, FANFOLD_IO, "cannot run the writer's command: %s", failure->message);
    if (TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) < 0)
        return fail_errno(error, "cannot wait for the writer's command");
    if (WIFSIGNALED(status))
        return fail(error, FANFOLD_CANCELLED, "the writer's command was ended by signal %d",
                    WTERMSIG(status));
    return WEXITSTATUS(status) == 0 ||
           fail(error, FANFOLD_BAD_DATA, "the writer's command ended with status %d",
                WEXITSTATUS(status));
}
