/* fanfold jcl: submits decks to the internal reader. */
#include "tools/fanfold/commands.h"

#include "lib/io.h"
#include "lib/text.h"

#include <errno.h>
#include <fanfold/reader.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

struct jcl_options {
    GStrv symbols;
    gboolean wait;
    int most_code;
    char *type, *msgclass, *symlist;
    char *encoding, *recfm, *lrecl;
};

struct outcome {
    int most_code;
    bool waiting, failed;
};

static void clear_options(struct jcl_options *options)
{
    g_strfreev(options->symbols);
    g_free(options->type);
    g_free(options->msgclass);
    g_free(options->symlist);
    g_free(options->encoding);
    g_free(options->recfm);
    g_free(options->lrecl);
}

static void show_messages(const char *messages)
{
    for (const char *end; (end = strchr(messages, '\n')); messages = end + 1) {
        g_autofree char *line = text_printable(messages, end - messages);
        fprintf(stderr, "%s\n", line);
    }
}

static void show_submitted(void *context, const struct fanfold_submission *job)
{
    const struct outcome *outcome = context;

    printf("%s\n", job->job_id);
    fflush(stdout);
    show_messages(job->messages);
    if (job->failed && !outcome->waiting)
        command_say("%s %s: %s", job->job_id, job->job_name, job->retcode);
}

static void show_ended(void *context, const struct fanfold_submission *job)
{
    struct outcome *outcome = context;
    bool has_code = g_str_has_prefix(job->retcode, "CC ");

    show_messages(job->messages);
    command_say("%s %s: %s", job->job_id, job->job_name, job->retcode);
    outcome->failed |=
        job->failed || (has_code && strtol(job->retcode + 3, NULL, 10) > outcome->most_code);
}

/* Each of these gives the mend for wrong usage, or NULL. The symbols point into `pairs`. */
static const char *read_symbols(GStrv pairs, GArray *symbols)
{
    for (; pairs && *pairs; pairs++) {
        char *equals = strchr(*pairs, '=');
        if (!equals)
            return "--symbol takes NAME=VALUE";

        struct fanfold_symbol symbol = {*pairs, equals + 1};
        *equals = '\0';
        for (char *letter = *pairs; *letter; letter++)
            *letter = g_ascii_toupper(*letter);
        g_array_append_val(symbols, symbol);
    }
    return NULL;
}

static const char *read_options(const struct jcl_options *given, struct fanfold_attrs *attrs,
                                struct fanfold_reader_options *options)
{
    static const char *const types[] = {[FANFOLD_READER_BATCH] = "batch",
                                        [FANFOLD_READER_STARTED_TASK] = "stc",
                                        [FANFOLD_READER_TSO] = "tso"};

    while (given->type && g_ascii_strcasecmp(given->type, types[options->type]) != 0)
        if (++options->type == G_N_ELEMENTS(types))
            return "--reader takes batch, stc or tso";
    if (given->msgclass && (!g_ascii_isalnum(*given->msgclass) || given->msgclass[1]))
        return "--msgclass takes one of A-Z and 0-9";
    if (fanfold_attrs_set(attrs, "ENCODING", given->encoding) != FANFOLD_OK ||
        fanfold_attrs_set(attrs, "RECFM", given->recfm) != FANFOLD_OK ||
        fanfold_attrs_set(attrs, "LRECL", given->lrecl) != FANFOLD_OK)
        return fanfold_error_message();
    options->msgclass = given->msgclass ? *given->msgclass : 0;
    options->symlist = given->symlist;
    options->attrs = attrs;
    return NULL;
}

/* Adds the deck's reader to `readers`, even after a failure: its earlier jobs stand. */
static int submit_deck(struct fanfold *client, const char *path,
                       struct fanfold_reader_options options, GPtrArray *readers)
{
    bool standard = g_str_equal(path, "-");
    autoclose int fd = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    g_autofree char *name =
        standard ? g_strdup("standard input") : g_filename_display_basename(path);
    struct fanfold_reader *reader;

    if (fd < 0)
        return command_failed("cannot open %s: %s", path, g_strerror(errno));
    options.name = name;

    enum fanfold_result result = fanfold_reader_open(client, &options, &reader);
    if (result != FANFOLD_OK)
        return command_result(result);
    g_ptr_array_add(readers, reader);
    return command_result(fanfold_reader_put_file(reader, fd));
}

static void close_reader(void *reader)
{
    fanfold_reader_close(reader);
}

static int submit_decks(GStrv decks, struct fanfold_reader_options options, struct outcome *outcome)
{
    g_autoptr(Fanfold) client = command_connect();
    g_autoptr(GPtrArray) readers = g_ptr_array_new_with_free_func(close_reader);

    if (!client)
        return EXIT_FAILED;
    for (; *decks; decks++) {
        outcome->failed |= submit_deck(client, *decks, options, readers) != EXIT_DONE;
        if (!outcome->waiting)
            g_ptr_array_set_size(readers, 0);
    }
    for (unsigned i = 0; i < readers->len; i++)
        if (command_result(fanfold_reader_wait(readers->pdata[i])) != EXIT_DONE)
            return EXIT_FAILED;
    return outcome->failed ? EXIT_FAILED : EXIT_DONE;
}

int jcl_run(const struct command *command, int argc, char **argv)
{
    __attribute__((cleanup(clear_options))) struct jcl_options given = {.most_code = -1};
    const GOptionEntry entries[] = {
        {"symbol", 's', 0, G_OPTION_ARG_STRING_ARRAY, &given.symbols,
         "A JCL symbol for each job; may be repeated", "NAME=VALUE"},
        {"wait", 'w', 0, G_OPTION_ARG_NONE, &given.wait,
         "Wait for the jobs; exit 1 after a JCL error, an abend or a cancel"},
        {"max-rc", 0, 0, G_OPTION_ARG_INT, &given.most_code,
         "Wait, and exit 1 after a return code above N too", "N"},
        {"msgclass", 0, 0, G_OPTION_ARG_STRING, &given.msgclass, "MSGCLASS of jobs that name none",
         "CLASS"},
        {"reader", 0, 0, G_OPTION_ARG_STRING, &given.type, "Which reader (default: batch)",
         "batch|stc|tso"},
        {"symlist", 0, 0, G_OPTION_ARG_STRING, &given.symlist,
         "In a job step: its symbols to pass on", "NAME,...|*"},
        {"encoding", 0, 0, G_OPTION_ARG_STRING, &given.encoding,
         "Code page of the deck (default: detected)", "NAME"},
        {"recfm", 0, 0, G_OPTION_ARG_STRING, &given.recfm, "Its record format (default: detected)",
         "TEXT|FB|VB"},
        {"lrecl", 0, 0, G_OPTION_ARG_STRING, &given.lrecl, "Its record length (default: detected)",
         "N"},
        {NULL},
    };
    const struct command_syntax syntax = {
        entries, "Prints the id of each job. A DECK of - is standard input.", 1, -1};
    g_auto(GStrv) decks = command_parse(command, &syntax, argc, argv);
    g_autoptr(GArray) symbols = g_array_new(false, false, sizeof(struct fanfold_symbol));
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    struct outcome outcome = {given.most_code < 0 ? G_MAXINT : given.most_code,
                              given.wait || given.most_code >= 0};
    struct fanfold_reader_options options = {sizeof options, .context = &outcome,
                                             .submitted = show_submitted, .ended = show_ended};
    const char *mend;

    if (!decks)
        return EXIT_USAGE;
    if ((mend = read_symbols(given.symbols, symbols)) ||
        (mend = read_options(&given, attrs, &options)))
        return command_misused(command, "%s", mend);
    options.symbols = (struct fanfold_symbol *)(void *)symbols->data;
    options.symbol_count = symbols->len;
    return submit_decks(decks, options, &outcome);
}
