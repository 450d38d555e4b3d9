/* fanfold writer */
#include "lib/text.h"
#include "tools/fanfold/commands.h"
#include "tools/fanfold/writer/criteria.h"
#include "tools/fanfold/writer/loop.h"
#include "tools/fanfold/writer/separators.h"

#include <unistd.h>

enum text_option {
    RECFM, /* these four are attributes */
    LRECL,
    CC,
    ENCODING,
    BLKSIZE,
    CERTIFY,
    NAME,
    FOLDER,
    FILE_NAME,
    SELECTION,
    COMMAND,
    SEPARATOR_ROUTINE,
    SEPARATOR_COMMAND,
    TEXT_OPTIONS,
};

struct options {
    char *text[TEXT_OPTIONS];
    GStrv routines;
    gboolean once, punch, separators, copies;
};

static bool read_layout(struct work *work, const struct options *options, GError **error)
{
    static const char *const names[] = {"RECFM", "LRECL", "CC", "ENCODING"};
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        if (!succeeded(fanfold_attrs_set(attrs, names[i], options->text[RECFM + i]), error))
            return false;
    return layout_read(&work->layout, attrs, options->text[BLKSIZE], options->punch, error);
}

static bool read_target(struct work *work, const struct options *options, GError **error)
{
    const char *certify = options->text[CERTIFY] ? options->text[CERTIFY] : "yes";
    const char *file = options->text[FILE_NAME];
    const bool is_text = work->layout.recfm == 'T';

    work->target = (struct target){
        .folder = options->text[FOLDER],
        .file = g_strcmp0(file, "-") == 0 ? NULL : file,
        .ending = is_text ? "txt" : "dat",
        .certify = text_match_index("Y,YES", certify) >= 0,
    };
    if (text_match_index("Y,YES,N,NO", certify) < 0)
        return fail(error, FANFOLD_INVALID, "--certify is yes or no");
    if (file && work->target.folder)
        return fail(error, FANFOLD_INVALID, "give only one of --dir and --file");
    if (!file && !work->target.folder && !options->text[COMMAND])
        return fail(error, FANFOLD_INVALID, "say where output goes: --dir, --file or --command");
    if (!is_text && file && !work->target.file && isatty(STDOUT_FILENO))
        return fail(error, FANFOLD_INVALID, "records are not for a terminal; name a file");
    return true;
}

static bool check_criteria(const struct loop *loop, GError **error)
{
    g_auto(Filter) filter = {sizeof filter};

    if (!criteria_read(&filter, &loop->options, NULL, error))
        return false;

    g_autofree char *text = criteria_describe(&filter);
    return *text || loop->selection ||
           fail(error, FANFOLD_INVALID,
                "say which output to take, such as --class X, or --class '*' for all");
}

static bool check(struct loop *loop, const struct options *options, GError **error)
{
    loop->once = options->once;
    loop->work.makes_copies = options->copies;
    loop->selection = options->text[SELECTION];
    loop->work.name = options->text[NAME] ? options->text[NAME] : "XWTR";
    if (!text_is_name(loop->work.name, 8))
        return fail(error, FANFOLD_INVALID, "--name is 1 to 8 capital letters and digits");
    if (options->text[SEPARATOR_ROUTINE] && options->text[SEPARATOR_COMMAND])
        return fail(error, FANFOLD_INVALID,
                    "give only one of --separator-routine and --separator-command");
    return check_criteria(loop, error) && read_layout(&loop->work, options, error) &&
           read_target(&loop->work, options, error);
}

/* FILE, or WRITER=FILE. */
static bool load_output_routine(struct work *work, const char *text, GError **error)
{
    const size_t length = strcspn(text, "=");
    g_autofree char *name = g_ascii_strup(text, (gssize)length);
    const bool is_named = text[length] && text_is_name(name, 8);
    routine_function *function =
        routine_load(is_named ? text + length + 1 : text, "fanfold_writer_output", error);

    if (!function)
        return false;
    if (is_named)
        g_hash_table_insert(work->named, g_steal_pointer(&name), (void *)function);
    else if (work->output.function || work->output.command)
        return fail(error, FANFOLD_INVALID,
                    "only one --command or --routine can be for all output; use WRITER=FILE");
    else
        work->output.function = function;
    return true;
}

static bool load_routines(struct work *work, const struct options *options, GError **error)
{
    const char *separator = options->text[SEPARATOR_ROUTINE];

    work->output.command = options->text[COMMAND];
    work->separator = (struct routine){NULL, options->text[SEPARATOR_COMMAND], true};
    for (char **routine = options->routines; routine && *routine; routine++)
        if (!load_output_routine(work, *routine, error))
            return false;
    if (separator)
        work->separator.function = routine_load(separator, "fanfold_writer_separator", error);
    else if (options->separators && !work->separator.command)
        work->separator.function = separators_write;
    return !separator || work->separator.function;
}

static int start(const struct command *command, struct loop *loop, const struct options *options)
{
    g_autoptr(GHashTable) named = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GError) error = NULL;

    loop->work.named = named;
    if (!check(loop, options, &error))
        return command_misused(command, "%s", error->message);
    if (!load_routines(&loop->work, options, &error))
        return command_failed("%s", error->message);

    const int status = target_open(&loop->work.target, &error)
                           ? loop_run(loop)
                           : command_failed("%s", error->message);
    target_close(&loop->work.target);
    return status;
}

#define TEXT_OPTION(name, index, help, value)                                                      \
    {                                                                                              \
        name, 0, 0, G_OPTION_ARG_FILENAME, &options.text[index], help, value                       \
    }

int writer_run(const struct command *command, int argc, char **argv)
{
    struct loop loop = {.options.size = sizeof loop.options};
    struct options options = {0};
    const GOptionEntry entries[] = {
        FILTER_OPTIONS(loop.options),
        {"job", 0, 0, G_OPTION_ARG_STRING, &loop.options.job_id, "One job", "JOBID"},
        TEXT_OPTION("selection", SELECTION, "More criteria, read again on SIGHUP", "FILE"),
        {"once", 0, 0, G_OPTION_ARG_NONE, &options.once, "Stop when there is no more output"},
        TEXT_OPTION("name", NAME, "What status calls this writer (XWTR)", "NAME"),
        TEXT_OPTION("dir", FOLDER, "Write a file for each job in this folder", "DIR"),
        TEXT_OPTION("file", FILE_NAME, "Add all output to one file; - is standard output", "FILE"),
        TEXT_OPTION("recfm", RECFM, "Record format (TEXT)", "TEXT|FBA|VBM|VBS|U..."),
        TEXT_OPTION("lrecl", LRECL, "Record length", "N"),
        TEXT_OPTION("blksize", BLKSIZE, "Write blocks of this size; those of V have descriptors",
                    "N"),
        TEXT_OPTION("cc", CC, "Carriage control (as --recfm says)", "ASA|MACHINE|NONE"),
        TEXT_OPTION("encoding", ENCODING, "Code page (UTF-8 for text, else IBM037)", "NAME"),
        {"punch", 0, 0, G_OPTION_ARG_NONE, &options.punch, "Write cards, not print lines"},
        {"copies", 0, 0, G_OPTION_ARG_NONE, &options.copies,
         "Write each data set as often as its COPIES says"},
        {"separators", 0, 0, G_OPTION_ARG_NONE, &options.separators,
         "Three pages or cards before each job"},
        TEXT_OPTION("certify", CERTIFY, "Purge output only once it is on disk (yes)", "YES|NO"),
        {"routine", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.routines,
         "A shared object that writes data sets", "[WRITER=]FILE"},
        TEXT_OPTION("command", COMMAND, "A shell command that reads each data set", "COMMAND"),
        TEXT_OPTION("separator-routine", SEPARATOR_ROUTINE, "A shared object for separators",
                    "FILE"),
        TEXT_OPTION("separator-command", SEPARATOR_COMMAND,
                    "A shell command that prints a separator as ASA text", "COMMAND"),
        {0},
    };
    const struct command_syntax syntax = {
        .options = entries,
        .details = "Classes are taken in the order given. What has been written is purged.\n"
                   "Commands find the attributes in SYSOUT_JOBID, SYSOUT_CLASS and so on.",
    };
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);
    const int status = operands ? start(command, &loop, &options) : EXIT_USAGE;

    for (size_t i = 0; i < TEXT_OPTIONS; i++)
        g_free(options.text[i]);
    g_strfreev(options.routines);
    filter_clear(&loop.options);
    return status;
}
