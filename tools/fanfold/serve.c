/* fanfold serve: turns its options into statements, and becomes the server. */
#include "lib/operands.h"
#include "tools/fanfold/commands.h"

static void define(GStrvBuilder *arguments, const char *before, const char *value)
{
    g_autofree char *quoted = operand_quote(value);
    g_autofree char *statement = g_strconcat(before, quoted, NULL);

    g_strv_builder_add_many(arguments, "--define", statement, NULL);
}

static void define_hercules(GStrvBuilder *arguments, char *const *addresses, const char *codepage)
{
    for (unsigned i = 0; addresses[i]; i++) {
        g_autofree char *connect = g_strdup_printf("HERCULES(HERC%u) CONNECT=", i + 1);
        g_autofree char *decode = g_strdup_printf("HERCULES(HERC%u) CODEPAGE=", i + 1);

        define(arguments, connect, addresses[i]);
        if (codepage)
            define(arguments, decode, codepage);
    }
}

/* The guest has made its own separators and job numbers, and chosen what is to print. */
static void print_as_the_guest_does(GStrvBuilder *arguments)
{
    define(arguments, "PRT1 SEP=NO,OUTNAME=", "{jobname}.{originid}.{n}.pdf");
    define(arguments, "OUTCLASS(H) OUTDISP=", "WRITE");
}

/* What --web was given: "" for no value, and NULL if it is absent. */
static char *web_address;

static gboolean take_web(const char *name, const char *value, void *data, GError **error)
{
    g_free(web_address);
    web_address = g_strdup(value ? value : "");
    return TRUE;
}

int serve_run(const struct command *command, int argc, char **argv)
{
    g_autofree char *config = NULL, *outdir = NULL, *codepage = NULL;
    g_auto(GStrv) hercules = NULL;
    const GOptionEntry options[] = {
        {"config", 0, 0, G_OPTION_ARG_FILENAME, &config, "The initialization statements", "FILE"},
        {"outdir", 0, 0, G_OPTION_ARG_FILENAME, &outdir,
         "With no --config: where the PDFs go (default: output in the spool's folder)", "DIR"},
        {"hercules", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &hercules,
         "Print what this Hercules socket printer sends; may be repeated", "HOST:PORT"},
        {"codepage", 0, 0, G_OPTION_ARG_FILENAME, &codepage,
         "With --hercules: its CODEPAGE setting, if it has one, such as 819/1047", "NAME"},
        {"web", 0, G_OPTION_FLAG_OPTIONAL_ARG, G_OPTION_ARG_CALLBACK, take_web,
         "Serve the web console and the z/OSMF API on loopback, and print a sign-in link "
         "(default port: 8403)",
         "PORT"},
        {0},
    };
    const struct command_syntax syntax = {
        .options = options,
        .details =
            "With no --config there are a 1403 and a 3800 that write PDFs, class H is held,\n"
            "and nothing listens on the network. SIGTERM or Ctrl-C checkpoints and stops.",
    };
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    if (!operands)
        return EXIT_USAGE;
    if (config && outdir)
        return command_misused(command, "with --config, each PRT statement has its own OUTDIR=");
    if (codepage && !hercules)
        return command_misused(command, "--codepage goes with --hercules");
    if (command_spool())
        g_strv_builder_add_many(builder, "--spool", command_spool(), NULL);
    if (config)
        g_strv_builder_add_many(builder, "--config", config, NULL);
    if (outdir) {
        define(builder, "PRT1 OUTDIR=", outdir);
        define(builder, "PRT2 OUTDIR=", outdir);
    }
    if (web_address)
        define(builder, "HTTP SIGNIN=", "YES");
    if (web_address && *web_address)
        define(builder, "HTTP LISTEN=", web_address);
    if (hercules)
        define_hercules(builder, hercules, codepage);
    if (hercules && !config)
        print_as_the_guest_does(builder);

    g_auto(GStrv) arguments = g_strv_builder_end(builder);
    return command_exec("fanfold-server", (const char *const *)arguments);
}
