/* fanfold submit */
#include "tools/fanfold/commands.h"
#include "tools/fanfold/files.h"

#include <stdio.h>

int submit_run(const struct command *command, int argc, char **argv)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    const struct command_syntax syntax = {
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

    g_autoptr(Fanfold) client = command_connect();
    if (!client || !files_spool(client, paths, attrs, &spooled))
        return EXIT_FAILED;
    puts(spooled.id);
    return EXIT_DONE;
}
