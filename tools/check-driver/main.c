/* fanfold-check-driver: takes a plugin through every order and restart, a line for each case. */
#include "lib/io.h"
#include "lib/parameters.h"
#include "lib/plugins.h"
#include "lib/text.h"
#include "tools/check-driver/cases.h"
#include "tools/check-driver/jes.h"

#include <stdio.h>
#include <string.h>

/* A printer that finishes before an order arrives gets the case again, with slower pages,
 * and in the end with the order given before its first page. */
#define FIRST_PADDING 2000
#define MOST_PADDING 1000000
#define PADDING_GROWTH 8

#define EXIT_USAGE 2

enum outcome {
    PASSED,
    FAILED,
    SKIPPED
};

struct run {
    struct trial trial;
    const char *scratch, *outdirs;
    unsigned padding;
    unsigned counts[SKIPPED + 1];
    bool stopped;
};

static int say(int status, const char *text)
{
    g_autofree char *printable = text_printable(text, -1);

    fprintf(stderr, "fanfold: %s\n", printable);
    return status;
}

static void report(struct run *run, enum outcome outcome, const char *name, const char *detail)
{
    static const char *const words[] = {
        [PASSED] = "ok", [FAILED] = "FAILED", [SKIPPED] = "skipped"};
    g_autofree char *printable = text_printable(detail ? detail : "", -1);

    printf("%-8s%s%s%s\n", words[outcome], name, detail ? ": " : "", printable);
    fflush(stdout);
    run->counts[outcome]++;
}

static char *new_folder(const char *parent, const char *kind, size_t number)
{
    g_autofree char *path = g_strdup_printf("%s/%s%02zu-XXXXXX", parent, kind, number);

    g_mkdtemp(path);
    return g_steal_pointer(&path);
}

/* False if it has to be run again. */
static bool try_case(struct run *run, const struct check_case *check)
{
    const size_t number = check - check_cases + 1;
    g_autofree char *outdir = new_folder(run->outdirs, "case", number);
    g_autofree char *statedir = new_folder(run->scratch, "state", number);
    struct jes *jes = jes_new(&run->trial, outdir, statedir, run->padding);
    const char *exemption = check->run(jes, check);
    bool again = jes->too_fast && (run->padding < MOST_PADDING || !run->trial.halts_early);

    if (again && run->padding < MOST_PADDING)
        run->padding *= PADDING_GROWTH;
    else if (again)
        run->trial.halts_early = true;
    else if (jes->fault)
        report(run, FAILED, check->name, jes->fault);
    else
        report(run, exemption ? SKIPPED : PASSED, check->name, exemption);
    /* Every other case would fail in the same way, and slowly. */
    run->stopped = jes->fault && (jes->hung || check == check_cases);
    jes_free(jes);
    return !again;
}

static int run_cases(struct run *run, const char *only)
{
    for (const struct check_case *check = check_cases; check < check_cases + check_case_count;
         check++) {
        if (!strcasestr(check->name, only))
            continue;
        /* What the last case needed is a good guess, but it may have been a moment of load. */
        run->padding = MAX(FIRST_PADDING, run->padding / 2);
        if (run->stopped)
            report(run, SKIPPED, check->name, "the failure above comes first");
        else
            while (!try_case(run, check))
                continue;
    }
    if (run->counts[PASSED] + run->counts[FAILED] + run->counts[SKIPPED] == 0)
        return say(EXIT_USAGE, "no case has that text in its name");
    printf("%u passed, %u failed, %u skipped\n", run->counts[PASSED], run->counts[FAILED],
           run->counts[SKIPPED]);
    if (!run->trial.has_outdir && !run->trial.read_back)
        puts("With no OUTDIR and no --read-back, pages were checked by the driver's own counts.");
    return run->counts[FAILED] > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

static bool set_parameter(struct fanfold_attrs *values, const struct fanfold_parameter *table,
                          const char *setting, GError **error)
{
    const char *equals = strchr(setting, '=');
    g_autofree char *name = g_ascii_strup(setting, equals ? equals - setting : -1);
    const struct fanfold_parameter *parameter = parameters_find(table, name);

    if (!equals)
        return fail(error, FANFOLD_INVALID, "%s is not KEY=VALUE", setting);
    if (!parameter)
        return parameters_refuse(table, name, error);
    return parameters_set(values, parameter, equals + 1, NULL, error);
}

/* Unless OUTDIR is given, the output goes in the scratch folder and is thrown away. */
static bool set_parameters(struct run *run, struct fanfold_attrs *values,
                           const struct fanfold_parameter *table, char **settings, GError **error)
{
    run->trial.has_outdir = parameters_find(table, "OUTDIR");
    fanfold_attrs_set_plain(values, "OUTDIR", run->scratch);
    for (char **setting = settings; *setting; setting++)
        if (!set_parameter(values, table, *setting, error))
            return false;
    if (!run->trial.has_outdir)
        fanfold_attrs_set_plain(values, "OUTDIR", NULL);
    if (!parameters_finish(values, table, error))
        return false;
    run->outdirs = attrs_get_or(values, "OUTDIR", run->scratch);
    return g_mkdir_with_parents(run->outdirs, 0777) == 0 ||
           fail_errno(error, "cannot make %s", run->outdirs);
}

/* `fanfold check-driver` has parsed the options: TIMEOUT ONLY READ-BACK DRIVER [KEY=VALUE...] */
int main(int argc, char **argv)
{
    g_autoptr(FanfoldAttrs) values = fanfold_attrs_new();
    g_autoptr(GError) error = NULL;

    if (argc < 5)
        return say(EXIT_USAGE, "this program is started by `fanfold check-driver`");

    if (*argv[3] && !g_file_test(argv[3], G_FILE_TEST_IS_DIR))
        return say(EXIT_USAGE, "--read-back takes a folder that exists");

    const struct plugin *plugin = plugins_find(argv[4], &error);
    g_autofree char *scratch = plugin ? g_dir_make_tmp("fanfold-check-XXXXXX", &error) : NULL;
    if (!scratch)
        return say(EXIT_FAILURE, error->message);

    struct run run = {
        .trial = {plugin->path, values, .read_back = *argv[3] ? argv[3] : NULL,
                  .timeout = (int)g_ascii_strtoll(argv[1], NULL, 10)},
        .scratch = scratch,
    };
    int status = set_parameters(&run, values, plugin->parameters, argv + 5, &error)
                     ? run_cases(&run, argv[2])
                     : say(EXIT_USAGE, error->message);
    io_remove_tree(scratch);
    return status;
}
