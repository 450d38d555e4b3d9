/* fanfold take */
#include "lib/text.h"
#include "tools/fanfold/commands.h"
#include "tools/fanfold/filter.h"

#include <fanfold/select.h>
#include <stdio.h>

/* In the order of enum fanfold_disposition. */
#define DISPOSITIONS "keep,done,hold,release,purge"

struct taking {
    gboolean held, wait, one_dataset;
    char *then;
    GStrv settings;
    enum fanfold_disposition disposition;
    struct fanfold_attrs *changes;
};

static bool names_output(const struct fanfold_filter *filter)
{
    return filter->job_id || filter->token || filter->sysout_class || filter->job_name ||
           filter->owner || filter->dest || filter->forms || filter->writer;
}

static bool only_looks(const struct taking *taking)
{
    return taking->disposition == FANFOLD_DISPOSE_KEEP && !taking->settings;
}

static bool check(struct taking *taking, const struct fanfold_filter *filter, GError **error)
{
    const int index = text_match_index(DISPOSITIONS, taking->then ? taking->then : "keep");

    if (index < 0)
        return fail(error, FANFOLD_INVALID, "--then is one of " DISPOSITIONS);
    taking->disposition = (enum fanfold_disposition)index;
    if (taking->one_dataset && only_looks(taking))
        return fail(error, FANFOLD_INVALID, "--dataset needs --then or --set");
    for (char **setting = taking->settings; setting && *setting; setting++) {
        g_auto(GStrv) parts = g_strsplit(*setting, "=", 2);

        if (g_strv_length(parts) < 2)
            return fail(error, FANFOLD_INVALID, "--set takes NAME=VALUE, such as class=B");
        if (!succeeded(fanfold_attrs_set(taking->changes, parts[0], parts[1]), error))
            return false;
    }
    return names_output(filter) ||
           fail(error, FANFOLD_INVALID, "say which output to take: a job, a token, or --class");
}

static void show(const struct fanfold_job_status *job)
{
    for (size_t i = 0; i < job->dataset_count; i++) {
        g_autofree char *dsname = text_printable(job->datasets[i]->dsname, -1);
        char token[FANFOLD_TOKEN_TEXT_SIZE];

        fanfold_token_to_text(&job->datasets[i]->token, token);
        printf("%s %s\n", token, dsname);
    }
}

static int take(const struct taking *taking, const struct fanfold_filter *filter)
{
    const unsigned flags = (taking->held ? FANFOLD_SELECT_HELD : 0) |
                           (only_looks(taking) ? FANFOLD_SELECT_BROWSE : 0) |
                           (taking->one_dataset ? FANFOLD_SELECT_DATASET : 0);
    g_autoptr(Fanfold) client = command_connect();
    struct fanfold_selector *selector;
    const struct fanfold_job_status *job;

    if (!client || command_result(fanfold_selector_open(client, "TAKE", &selector)) != EXIT_DONE)
        return EXIT_FAILED;

    enum fanfold_result result =
        fanfold_selector_next(selector, filter, flags, taking->wait ? -1 : 0, &job);
    if (result == FANFOLD_OK)
        result = fanfold_selector_dispose(selector, taking->disposition, taking->changes, NULL);
    if (result == FANFOLD_OK)
        show(job);

    const int status = result == FANFOLD_PENDING
                           ? command_failed("no such output is %s",
                                            taking->held ? "there" : "ready; see --held and --wait")
                           : command_result(result);
    fanfold_selector_close(selector);
    return status;
}

int take_run(const struct command *command, int argc, char **argv)
{
    g_autoptr(FanfoldAttrs) changes = fanfold_attrs_new();
    g_auto(Filter) filter = {sizeof filter};
    struct taking taking = {.changes = changes};
    const GOptionEntry options[] = {
        FILTER_OPTIONS(filter),
        {"held", 0, 0, G_OPTION_ARG_NONE, &taking.held, "Held output too"},
        {"dataset", 0, 0, G_OPTION_ARG_NONE, &taking.one_dataset,
         "Only the group's first data set"},
        {"wait", 0, 0, G_OPTION_ARG_NONE, &taking.wait, "Wait until there is some"},
        {"then", 0, 0, G_OPTION_ARG_STRING, &taking.then, "keep, done, hold, release or purge",
         "WHAT"},
        {"set", 0, 0, G_OPTION_ARG_STRING_ARRAY, &taking.settings, "Reroute it: class=B, say",
         "NAME=VALUE"},
        {0},
    };
    const struct command_syntax syntax = {
        .options = options,
        .details = "It prints the token and name of each data set. With neither --then nor --set\n"
                   "it only looks. A token may stand in place of JOBID.",
        .most = 1,
    };
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);
    g_autoptr(GError) error = NULL;
    struct fanfold_token token;
    int status = EXIT_USAGE;

    if (operands) {
        filter_name_job(&filter, operands[0], &token);
        status = check(&taking, &filter, &error) ? take(&taking, &filter)
                                                 : command_misused(command, "%s", error->message);
    }
    g_free(taking.then);
    g_strfreev(taking.settings);
    return status;
}
