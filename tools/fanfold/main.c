/* fanfold: finds the subcommand. */
#include "lib/text.h"
#include "tools/fanfold/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct command commands[] = {
    {"print", "FILE...", "Print files to a PDF or on a printer, with no server", print_run},
    {"serve", "", "Run the server", serve_run},
    {"submit", "FILE...", "Put files on the spool as one job, and print its id", submit_run},
    {"jcl", "DECK...", "Submit JCL to the internal reader, and print each job's id", jcl_run},
    {"symbol", "OPERATION [OPERAND...]", "Set and read JES symbols, in a job step", symbol_run},
    {"status", "[JOBID]", "Show printers and jobs", status_run},
    {"console", "['$COMMAND']", "Give an operator command, or open a console with the live log",
     console_run},
    {"start", "PRTn...", "Start a printer, or let it go on ($S)", words_run},
    {"stop", "PRTn...", "Let a printer finish its output, and drain it ($P)", words_run},
    {"halt", "PRTn...", "Stop a printer at once, keeping its place ($Z)", words_run},
    {"restart", "PRTn...", "Print the current output again from its start ($E)", words_run},
    {"interrupt", "PRTn...", "Requeue the current output, to go on later ($I)", words_run},
    {"cancel", "PRTn|JOBID...", "Cancel the current output, or a running job ($C)", words_run},
    {"repeat", "PRTn...", "Print the current output once more ($N)", words_run},
    {"back", "PRTn [PAGES]", "Backspace a printer ($B)", words_run},
    {"forward", "PRTn [PAGES]", "Skip pages on a printer ($F)", words_run},
    {"hold", "JOBID...", "Hold a job and its output ($H)", words_run},
    {"release", "JOBID...", "Release a job and its held output ($A)", words_run},
    {"purge", "JOBID...", "Take a job and its output off the spool ($P)", words_run},
    {"accounting", "[JOBID]", "Show what has been printed, as a table, JSON or CSV",
     accounting_run},
    {"token", "[USER]", "Make, list or revoke a token for the web console and Zowe", token_run},
    {"trace", "[PRTn...]", "Watch the FSI calls of running printers", trace_run},
    {"browse", "JOBID [DDNAME] | DSNAME", "Show a data set's records", browse_run},
    {"events", "", "Print what happens on the spool, as lines of JSON", events_run},
    {"take", "[JOBID]", "Select a group of output, and keep, hold, reroute or purge it", take_run},
    {"writer", "", "Take output off the spool, into files or a command", writer_run},
    {"drivers", "[NAME|PATH...]", "List drivers and their parameters, or find printers",
     drivers_run},
    {"check-driver", "NAME|PATH [KEY=VALUE...]", "Take a driver through every order and restart",
     check_driver_run},
};

static void show_usage(FILE *stream)
{
    fputs("Usage: fanfold COMMAND [OPTION...]\n\n"
          "Fanfold prints mainframe output (JES SYSOUT) on real and virtual printers.\n\n",
          stream);
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        fprintf(stream, "  %-13s %s\n", commands[i].name, commands[i].summary);
    fputs("\n`fanfold COMMAND --help` says more. --spool DIR or FANFOLD_SPOOL names the spool.\n",
          stream);
}

static int refuse(const char *word)
{
    const char *names[G_N_ELEMENTS(commands) + 1] = {0};

    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        names[i] = commands[i].name;

    const char *nearest = text_nearest(word, names);
    if (nearest)
        command_say("there is no command %s; did you mean %s?", word, nearest);
    else if (g_file_test(word, G_FILE_TEST_IS_REGULAR))
        command_say("there is no command %s; to print that file, use `fanfold print`", word);
    else
        command_say("there is no command %s; `fanfold --help` lists them", word);
    return EXIT_USAGE;
}

/* --spool may come before the subcommand too. This moves the subcommand to the front. */
static void bring_forward(int argc, char **argv)
{
    const int skipped = strcmp(argv[0], "--spool") == 0 ? 2 : g_str_has_prefix(argv[0], "--spool=");

    if (skipped == 0 || skipped >= argc)
        return;

    char *name = argv[skipped];
    memmove(argv + 1, argv, (size_t)skipped * sizeof *argv);
    argv[0] = name;
}

static int dispatch(int argc, char **argv)
{
    const bool wants_help =
        g_strv_contains((const char *[]){"--help", "-h", "help", NULL}, argv[0]);

    if (wants_help && argc > 1 && argv[1][0] != '-')
        return dispatch(2, (char *[]){argv[1], (char *)"--help", NULL});
    if (wants_help) {
        show_usage(stdout);
        return EXIT_DONE;
    }
    if (strcmp(argv[0], "--version") == 0) {
        printf("fanfold %s\n", fanfold_version());
        return EXIT_DONE;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        if (strcmp(argv[0], commands[i].name) == 0)
            return commands[i].run(&commands[i], argc, argv);
    return refuse(argv[0]);
}

/* A closed stream's number would go to a file or a socket of ours, and messages with it. Each
 * stand-in is opened the wrong way round, so that using it still fails. */
static void fill_closed_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
    fill_closed_streams();
    /* Arguments are taken as UTF-8 in any locale, as the spool's texts are. */
    if (!setlocale(LC_CTYPE, "") || !g_get_charset(NULL))
        setlocale(LC_CTYPE, "C.UTF-8");
    signal(SIGXFSZ, SIG_IGN);
    if (argc < 2) {
        show_usage(stderr);
        return EXIT_USAGE;
    }
    bring_forward(argc - 1, argv + 1);

    const int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout))
        return command_failed("cannot write to standard output: %s", g_strerror(errno));
    return status;
}
