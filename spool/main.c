/* fanfold-server: what `fanfold serve` becomes, and what `fanfold print` starts for itself. */
#include "lib/io.h"
#include "lib/paths.h"
#include "lib/text.h"
#include "spool/access.h"
#include "spool/config.h"
#include "spool/console/console.h"
#include "spool/devices/devices.h"
#include "spool/jcl/jcl.h"
#include "spool/log.h"
#include "spool/net/net.h"
#include "spool/queue/lifecycle.h"
#include "spool/service/service.h"
#include "spool/web/web.h"

#include <glib-unix.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

/* In the order of starting. They stop in the other. Hercules comes last, as it never sends
 * twice: nothing may fail once it is connected. */
static const struct server_part *const parts[] = {
    &log_part,       &spool_part, &access_part,   &console_part, &recovery_part,
    &syslog_part,    &jcl_part,   &devices_part,  &service_part, &lpd_part,
    &hotfolder_part, &web_part,   &hercules_part,
};

struct options {
    char *spool, *config;
    GStrv statements;
    GStrv scratch;
};

/* With no file, a 1403 for line data and a 3800 for what only it can print. */
static bool add_standard_printers(struct server *server, GError **error)
{
    g_autofree char *folder = g_build_filename(server->folder, "output", NULL);
    g_autofree char *outdir = operand_quote(folder);
    g_autofree char *text = g_strdup_printf("PRT1 DRIVER=1403,OUTDIR=%s\n"
                                            "PRT2 DRIVER=3800,OUTDIR=%s,PRMODE=PAGE\n"
                                            "OUTCLASS(H) OUTDISP=(HOLD,HOLD)\n",
                                            outdir, outdir);

    return io_make_folder(server->folder, 0711, error) && io_make_folder(folder, 0700, error) &&
           config_read_text(server->config, text, strlen(text), "the standard configuration", NULL,
                            error);
}

static bool check_statement_names(const struct config *config, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autoptr(GPtrArray) statements = config_statements(config, NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        if (parts[i]->statements)
            g_strv_builder_addv(builder, (const char **)parts[i]->statements);

    g_auto(GStrv) names = g_strv_builder_end(builder);
    for (unsigned i = 0; i < statements->len; i++) {
        const struct statement *statement = statements->pdata[i];

        if (g_strv_contains((const char *const *)names, statement->name))
            continue;

        const char *nearest = text_nearest(statement->name, (const char *const *)names);
        g_autofree char *all = g_strjoinv(", ", names);
        error_set(error, FANFOLD_INVALID, "unknown statement %s; %s %s%s", statement->name,
                  nearest ? "did you mean" : "the statements are", nearest ? nearest : all,
                  nearest ? "?" : "");
        return statement_blame(statement, NULL, error);
    }
    return true;
}

static bool configure(struct server *server, const struct options *options, GError **error)
{
    server->config = config_new();
    if (options->config ? !config_read_file(server->config, options->config, error)
                        : !server->throwaway && !add_standard_printers(server, error))
        return false;
    if (server->throwaway)
        config_keep(server->config, (const char *const[]){"PRINTDEF", "FORM", NULL});
    for (GStrv text = options->statements; text && *text; text++)
        if (!config_read_text(server->config, *text, strlen(*text), "the command line", NULL,
                              error))
            return false;
    return check_statement_names(server->config, error);
}

static void raise_file_limit(void)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) < 0)
        return;
    limit.rlim_cur = MAX(limit.rlim_cur, MIN(limit.rlim_max, 65536));
    setrlimit(RLIMIT_NOFILE, &limit);
}

static gboolean note_signal(void *stopping)
{
    *(bool *)stopping = true;
    return G_SOURCE_CONTINUE;
}

static gboolean note_parent_gone(int fd, GIOCondition condition, void *stopping)
{
    note_signal(stopping);
    return G_SOURCE_REMOVE;
}

static void announce_ready(struct server *server, bool *stopping)
{
    if (server->throwaway) {
        /* Its parent waits for a line, and holds our standard input for as long as it lives. */
        io_write(STDOUT_FILENO, "\n", 1);
        g_unix_fd_add(STDIN_FILENO, G_IO_IN | G_IO_HUP, note_parent_gone, stopping);
        return;
    }
    events_log(server->events, NULL, "Fanfold is ready: release %s, spool %s", fanfold_version(),
               server->folder);
}

static bool serve(struct server *server, GError **error)
{
    static bool stopping;
    size_t started = 0;

    g_unix_signal_add(SIGTERM, note_signal, &stopping);
    g_unix_signal_add(SIGINT, note_signal, &stopping);
    /* A terminal that closes, unless under nohup. */
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN)
        g_unix_signal_add(SIGHUP, note_signal, &stopping);
    while (started < G_N_ELEMENTS(parts) && parts[started]->start(server, error))
        started++;

    const bool all_started = started == G_N_ELEMENTS(parts);
    if (all_started) {
        announce_ready(server, &stopping);
        while (!stopping)
            g_main_context_iteration(NULL, TRUE);
        events_log(server->events, NULL, "Fanfold is stopping");
    }
    while (started-- > 0)
        if (parts[started]->stop)
            parts[started]->stop(server);
    return all_started;
}

int main(int argc, char **argv)
{
    static struct server server;
    static struct options options;
    const GOptionEntry entries[] = {
        {"spool", 0, 0, G_OPTION_ARG_FILENAME, &options.spool, "The spool's folder", "DIR"},
        {"config", 0, 0, G_OPTION_ARG_FILENAME, &options.config, "The configuration", "FILE"},
        {"define", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.statements, "One more statement",
         "TEXT"},
        {"scratch", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.scratch,
         "Serve one print, and remove this folder at the end", "DIR"},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_autoptr(GError) error = NULL;

    setlocale(LC_CTYPE, "");
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    raise_file_limit();
    g_option_context_add_main_entries(context, entries, NULL);
    if (g_option_context_parse(context, &argc, &argv, &error)) {
        server.folder = paths_spool(options.spool);
        server.throwaway = options.scratch;
        server.events = events_new();
        if (configure(&server, &options, &error))
            serve(&server, &error);
    }
    for (GStrv folder = options.scratch; folder && *folder; folder++)
        io_remove_tree(*folder);
    if (!error)
        return EXIT_SUCCESS;

    /* A part that failed half-way has no clean-up: the end of the process is that. */
    fprintf(stderr, "fanfold: %s\n", text_printable(error->message, -1));
    _exit(EXIT_FAILURE);
}
