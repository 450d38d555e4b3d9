/* fanfold submit */
#include "tools/fanfold/commands.h"
#include "tools/fanfold/files.h"
#include "tools/fanfold/split.h"

#include <stdio.h>

int submit_run(const struct command *command, int argc, char **argv)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    g_autofree char *start = NULL, *end = NULL, *fields = NULL;
    gboolean split = FALSE;
    const GOptionEntry options[] = {
        {"split", 0, 0, G_OPTION_ARG_NONE, &split,
         "Make a job of each job in a saved printer file"},
        {"jobstart", 0, 0, G_OPTION_ARG_FILENAME, &start,
         "With --split: a line on a job's first page", "PATTERN"},
        {"jobend", 0, 0, G_OPTION_ARG_FILENAME, &end, "With --split: a line on its last page",
         "PATTERN"},
        {"jobfields", 0, 0, G_OPTION_ARG_FILENAME, &fields,
         "With --split: further lines that describe it", "PATTERN"},
        {0},
    };
    const struct command_syntax syntax = {
        .options = options,
        .details = "Each file becomes a data set; - is standard input. The job is on disk before "
                   "its id is printed.",
        .least = 1,
        .most = -1,
        .attributes = attrs,
    };
    g_auto(GStrv) paths = command_parse(command, &syntax, argc, argv);
    struct spooled spooled;

    if (!paths)
        return EXIT_USAGE;
    if (split)
        return split_files(command, paths, attrs,
                           &(struct separator_settings){"AUTO", start, end, fields});
    if (start || end || fields)
        return command_misused(command, "--jobstart, --jobend and --jobfields go with --split");

    g_autoptr(Fanfold) client = command_connect();
    if (!client || !files_spool(client, paths, attrs, &spooled))
        return EXIT_FAILED;
    puts(spooled.id);
    return EXIT_DONE;
}
