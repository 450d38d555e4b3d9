/* fanfold drivers and fanfold check-driver. Both hand over to programs that may load plugins. */
#include "tools/fanfold/commands.h"

#define STANDARD_TIMEOUT 120
#define MOST_TIMEOUT 86400

static int hand_over(const char *program, const char *const *first, GStrv operands)
{
    g_autoptr(GPtrArray) arguments = g_ptr_array_new();

    for (; *first; first++)
        g_ptr_array_add(arguments, (void *)*first);
    for (char **operand = operands; *operand; operand++)
        g_ptr_array_add(arguments, *operand);
    g_ptr_array_add(arguments, NULL);
    return command_exec(program, (const char *const *)arguments->pdata);
}

int drivers_run(const struct command *command, int argc, char **argv)
{
    gboolean discover = false;
    const GOptionEntry options[] = {
        {"discover", 0, 0, G_OPTION_ARG_NONE, &discover,
         "List the printers within reach, as lines for the configuration", NULL},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {.options = options, .most = -1};
    g_auto(GStrv) drivers = command_parse(command, &syntax, argc, argv);

    if (!drivers)
        return EXIT_USAGE;
    return hand_over("fanfold-fss", (const char *[]){discover ? "--discover" : "--list", NULL},
                     drivers);
}

int check_driver_run(const struct command *command, int argc, char **argv)
{
    int timeout = STANDARD_TIMEOUT;
    g_autofree char *only = NULL;
    g_autofree char *read_back = NULL;
    const GOptionEntry options[] = {
        {"only", 0, 0, G_OPTION_ARG_STRING, &only, "Run the cases that have TEXT in their name",
         "TEXT"},
        {"read-back", 0, 0, G_OPTION_ARG_FILENAME, &read_back,
         "Check the pages in the text and PDF files that the printer leaves here", "DIR"},
        {"timeout", 0, 0, G_OPTION_ARG_INT, &timeout,
         "How long the driver may take over one step (default: " G_STRINGIFY(STANDARD_TIMEOUT) ")",
         "SECONDS"},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .options = options,
        .details = "KEY=VALUE sets a parameter of the driver, as a PRT statement does. The cases\n"
                   "really print: about 400 pages in all. If the driver has an OUTDIR, what it\n"
                   "writes there is read back; give OUTDIR= to keep it.",
        .least = 1,
        .most = -1,
    };
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);

    if (!operands)
        return EXIT_USAGE;
    if (timeout < 1 || timeout > MOST_TIMEOUT)
        return command_misused(command, "--timeout takes 1 to %d seconds", MOST_TIMEOUT);

    g_autofree char *seconds = g_strdup_printf("%d", timeout);
    return hand_over("fanfold-check-driver",
                     (const char *[]){seconds, only ?: "", read_back ?: "", NULL}, operands);
}
