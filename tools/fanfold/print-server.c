#include "tools/fanfold/print-server.h"

#include "lib/io.h"
#include "lib/paths.h"

#include <errno.h>
#include <sys/wait.h>
#include <unistd.h>

bool print_server_prepare(struct print_server *server)
{
    g_autofree char *folder = g_canonicalize_filename("fanfold-XXXXXX", g_get_tmp_dir());

    if (!g_mkdtemp(folder)) {
        command_say("cannot make a spool in %s: %s; TMPDIR names another place", g_get_tmp_dir(),
                    g_strerror(errno));
        return false;
    }
    server->folder = g_steal_pointer(&folder);
    return true;
}

/* Ctrl-C is then for us alone, and the server clears up when it sees us go. */
static void leave_process_group(void *unused)
{
    setsid();
}

static void add_option(GStrvBuilder *builder, const char *option, const char *value)
{
    if (value)
        g_strv_builder_add_many(builder, option, value, NULL);
}

bool print_server_start(struct print_server *server, const char *config, const char *statement,
                        const char *scratch)
{
    g_autofree char *program = paths_program("fanfold-server");
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autoptr(GError) error = NULL;
    autoclose int output = -1;
    char ready;

    g_strv_builder_add(builder, program);
    add_option(builder, "--spool", server->folder);
    add_option(builder, "--scratch", server->folder);
    add_option(builder, "--scratch", scratch);
    add_option(builder, "--config", config);
    add_option(builder, "--define", statement);

    g_auto(GStrv) argv = g_strv_builder_end(builder);
    if (!g_spawn_async_with_pipes(
            NULL, argv, NULL, G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_CLOEXEC_PIPES,
            leave_process_group, NULL, &server->pid, &server->lifeline, &output, NULL, &error)) {
        command_say("%s", error->message);
        return false;
    }
    /* A server that cannot start has said why. */
    return TEMP_FAILURE_RETRY(read(output, &ready, 1)) == 1 &&
           command_result(fanfold_connect(server->folder, &server->client)) == EXIT_DONE;
}

void print_server_stop(struct print_server *server)
{
    g_clear_pointer(&server->client, fanfold_disconnect);
    if (server->pid) {
        io_close(&server->lifeline);
        TEMP_FAILURE_RETRY(waitpid(server->pid, NULL, 0));
    }
    if (server->folder)
        io_remove_tree(server->folder);
    g_free(server->folder);
    *server = (struct print_server){0};
}
