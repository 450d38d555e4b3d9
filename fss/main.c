/* fanfold-fss: the process in which drivers run. Only Fanfold's own programs start it. */
#include "fss/catalogue.h"
#include "fss/supervisor.h"
#include "lib/fsi-wire.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>

static void ignore(int signal_number)
{
}

/* A terminal or a service manager signals the server and its FSSs together. The server then
 * stops each by order, after a checkpoint. A handler, unlike SIG_IGN, is not handed down to
 * programs that a driver starts. */
static void ignore_signals(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXFSZ};
    const struct sigaction action = {.sa_handler = ignore, .sa_flags = SA_RESTART};

    for (size_t i = 0; i < G_N_ELEMENTS(signals); i++)
        sigaction(signals[i], &action, NULL);
}

/* Each data set that an FSA holds is an open file. */
static void allow_many_files(void)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

int main(int argc, char **argv)
{
    const char *mode = argc > 1 ? argv[1] : "";

    if (g_str_equal(mode, "--list"))
        return catalogue_list(argv + 2);
    if (g_str_equal(mode, "--discover"))
        return catalogue_discover(argv + 2);

    bool describe = g_str_equal(mode, "--describe");
    if (argc != (describe ? 3 : 2) || fcntl(FSI_WIRE_FD, F_SETFD, FD_CLOEXEC) < 0) {
        fputs("fanfold-fss is started by `fanfold serve`; see also `fanfold drivers`\n", stderr);
        return 2;
    }

    g_autoptr(Link) link = link_new(FSI_WIRE_FD);
    if (describe)
        return catalogue_describe(link, argv[2]);
    ignore_signals();
    allow_many_files();
    supervisor_run(link);
    return EXIT_SUCCESS;
}
