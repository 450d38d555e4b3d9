#include "tools/fanfold/split.h"

#include "lib/input/input.h"
#include "lib/io.h"
#include "lib/split/printout.h"
#include "lib/text.h"
#include "tools/fanfold/files.h"

#include <fanfold/sysout.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define PIECE (256 * 1024)

struct split {
    struct fanfold *client;
    const char *name;
    const struct fanfold_attrs *given;
    const struct separators *separators;
    struct fanfold_attrs *form; /* as the start of the file showed it */

    /* Text with form feeds is a printout. Records go straight to a splitter. */
    struct printout *printout;
    struct splitter *splitter;

    struct fanfold_job *job;
    struct fanfold_sysout *sysout;
    unsigned jobs;
};

static bool begin_job(void *context, const struct fanfold_attrs *facts, GError **error)
{
    struct split *split = context;
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_copy(split->given);
    g_autofree char *base = g_path_get_basename(split->name);
    g_autofree char *name = text_to_name(base, "SYSOUT");
    const struct fanfold_attrs *form =
        split->printout ? printout_attrs(split->printout) : split->form;

    fanfold_attrs_fill(attrs, facts);
    if (!fanfold_attrs_get(attrs, "JOBNAME"))
        fanfold_attrs_set(attrs, "JOBNAME", name);
    return succeeded(fanfold_job_begin(split->client, attrs, &split->job), error) &&
           succeeded(fanfold_sysout_open(split->job, form, &split->sysout), error);
}

static bool put_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    const struct split *split = context;

    return succeeded(fanfold_sysout_put(split->sysout, data, length), error);
}

static bool end_job(void *context, const struct fanfold_attrs *facts, bool whole, GError **error)
{
    struct split *split = context;
    g_autofree char *id = g_strdup(fanfold_job_id(split->job));

    if (!succeeded(fanfold_job_end(g_steal_pointer(&split->job)), error))
        return false;
    split->jobs++;
    puts(id);
    fflush(stdout);
    if (!whole)
        command_say("%s: %s breaks off before its trailer", split->name, id);
    return true;
}

static bool begin_file(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    static const struct splitter_sink sink = {begin_job, put_record, end_job};
    struct split *split = context;

    if (!attrs_is(attrs, "DATATYPE", "LINE"))
        return fail(error, FANFOLD_BAD_DATA, "only line data has separators: leave out --split");
    split->form = fanfold_attrs_copy(attrs);
    if (attrs_is(attrs, "RECFM", "TEXT") && attrs_is(attrs, "CC", "NONE")) {
        split->printout = printout_new(PRINTOUT_UNKNOWN, split->separators, attrs, &sink, split);
        return true;
    }
    split->splitter = splitter_new(split->separators, attrs, &sink, split, error);
    return split->splitter != NULL;
}

static bool take_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    const struct split *split = context;

    if (split->splitter)
        return splitter_record(split->splitter, data, length, error);
    return printout_feed(split->printout, data, length, error) &&
           printout_feed(split->printout, (const uint8_t *)"\n", 1, error);
}

static bool read_all(struct input *input, int fd, const char *name, GError **error)
{
    g_autofree char *buffer = g_malloc(PIECE);
    struct stat status;

    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode))
        input_expect(input, status.st_size);
    for (ssize_t size; (size = read(fd, buffer, PIECE)) != 0;) {
        if (size < 0)
            return fail_errno(error, "cannot read %s", name);
        if (!input_feed(input, buffer, size, error))
            return false;
    }
    return input_finish(input, error);
}

/* The first jobs are on the spool before the end of the file can correct their form. */
static void report(const struct split *split, const struct input *input)
{
    static const char *const settled_late[][2] = {{"CC", "--cc"}, {"ENCODING", "--encoding"}};

    command_say("%s: %s", split->name, input_summary(input));
    for (size_t i = 0; i < G_N_ELEMENTS(settled_late); i++) {
        const char *used = fanfold_attrs_get(split->form, settled_late[i][0]);
        if (!attrs_is(input_attrs(input), settled_late[i][0], used))
            command_say("%s: but its jobs have %s=%s, as its start showed; %s settles it",
                        split->name, settled_late[i][0], used, settled_late[i][1]);
    }
}

static bool split_file(struct fanfold *client, int fd, const char *name,
                       const struct fanfold_attrs *attrs, const struct separators *separators,
                       GError **error)
{
    static const struct input_sink sink = {begin_file, take_record};
    struct split split = {client, name, attrs, separators};
    g_autoptr(Input) input = input_new(name, attrs, &sink, &split);
    bool done = read_all(input, fd, name, error) &&
                (split.splitter ? splitter_finish(split.splitter, error)
                                : printout_finish(split.printout, error));

    if (done)
        report(&split, input);
    if (done && split.jobs == 0)
        done = fail(error, FANFOLD_BAD_DATA, "%s: the file has only blank pages, so no job", name);
    if (split.job)
        fanfold_job_discard(split.job);
    printout_free(split.printout);
    splitter_free(split.splitter);
    fanfold_attrs_free(split.form);
    return done;
}

int split_files(const struct command *command, char *const *paths,
                const struct fanfold_attrs *attrs, const struct separator_settings *settings)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Separators) separators = separators_new(settings, &error);
    if (!separators)
        return command_misused(command, "%s", error->message);

    g_autoptr(Fanfold) client = command_connect();
    for (; client && *paths; paths++) {
        autoclose int fd = files_open(*paths);
        if (fd < 0)
            return EXIT_FAILED;
        if (!split_file(client, fd, files_name(*paths), attrs, separators, &error))
            return command_failed("%s", error->message);
    }
    return client ? EXIT_DONE : EXIT_FAILED;
}
