/* fanfold print: a job on a private spool, and one printer to take it. */
#include "lib/operands.h"
#include "tools/fanfold/commands.h"
#include "tools/fanfold/files.h"
#include "tools/fanfold/print-output.h"
#include "tools/fanfold/print-server.h"
#include "tools/fanfold/progress.h"
#include "tools/fanfold/stored.h"

#include <fanfold/events.h>
#include <fanfold/status.h>
#include <string.h>

#define PROGRESS_MILLISECONDS 150

typedef struct print_options {
    char *output, *printer, *uri, *driver, *config;
    GStrv parameters, resources;
    gboolean separators;
    gint64 stored;
    struct fanfold_attrs *attrs;
} PrintOptions;

static const char *const schemes[][2] = {
    {"ipp:", "IPP"}, {"ipps:", "IPP"}, {"cups:", "CUPS"}, {"usb:", "USB"}, {"socket:", "USB"},
};

/* These keep output on a spool, or part it over several groups. */
static const char *const server_attributes[] = {"FREE", "HOLD", "OUTDISP", "SEGMENT"};

static void options_clear(struct print_options *options)
{
    g_free(options->output);
    g_free(options->printer);
    g_free(options->uri);
    g_free(options->driver);
    g_free(options->config);
    g_strfreev(options->parameters);
    g_strfreev(options->resources);
    fanfold_attrs_free(options->attrs);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PrintOptions, options_clear)

static const char *driver_for_uri(const char *uri)
{
    for (size_t i = 0; i < G_N_ELEMENTS(schemes); i++)
        if (g_ascii_strncasecmp(uri, schemes[i][0], strlen(schemes[i][0])) == 0)
            return schemes[i][1];
    return NULL;
}

/* The driver that takes the pages, or NULL if they make a PDF. */
static const char *chosen_driver(const struct print_options *options)
{
    return options->driver || !options->uri ? options->driver : driver_for_uri(options->uri);
}

/* Why `print` cannot obey that --param, or NULL. */
static const char *parameter_fault(const struct print_options *options, const char *parameter)
{
    if (!strchr(parameter, '='))
        return "expected KEY=VALUE";
    if (g_regex_match_simple("^(START=N|SETUP=H)", parameter, G_REGEX_CASELESS, 0))
        return "it would wait for an operator; use `fanfold serve`";
    if (!chosen_driver(options) &&
        g_regex_match_simple("^OUT(DIR|NAME)=", parameter, G_REGEX_CASELESS, 0))
        return "-o says where the PDF goes";
    return NULL;
}

static int check_usage(const struct command *command, const struct print_options *options)
{
    const char *printer = options->printer;

    if (printer && strcmp(printer, "1403") != 0 && strcmp(printer, "3800") != 0)
        return command_misused(command, "--printer is 1403 or 3800");
    if (options->uri && !chosen_driver(options))
        return command_misused(command, "--to takes ipp://, ipps://, cups:, usb: or socket://");
    if (options->output && chosen_driver(options))
        return command_misused(command, "give -o for a PDF or %s for a printer, not both",
                               options->uri ? "--to" : "--driver");
    for (GStrv each = options->parameters; each && *each; each++) {
        const char *fault = parameter_fault(options, *each);

        if (fault)
            return command_misused(command, "--param %.*s: %s", (int)strcspn(*each, "="), *each,
                                   fault);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(server_attributes); i++) {
        const char *value = fanfold_attrs_item(options->attrs, server_attributes[i], 0);

        if (value && !g_strv_contains((const char *[]){"END", "NO", "WRITE", NULL}, value))
            return command_misused(command, "%s=%s needs a lasting spool: use `fanfold submit`",
                                   server_attributes[i], value);
    }
    return EXIT_DONE;
}

/* ---- The printer ---- */

static void add_keyword(GString *statement, const char *keyword, const char *value)
{
    if (!value)
        return;

    g_autofree char *quoted = value[0] == '(' ? g_strdup(value) : operand_quote(value);
    g_string_append_printf(statement, ",%s=%s", keyword, quoted);
}

static void ignore_line(void *context, const char *text)
{
}

/* `model` is 1403 or 3800; for a real printer it may be NULL. */
static bool add_printer(struct fanfold *client, const struct print_options *options,
                        const struct print_output *output, const char *model)
{
    g_autoptr(GString) command = g_string_new("$ADD PRT1,START=YES,WS=(PRM),PRMODE=LINE");
    const char *driver = chosen_driver(options);

    add_keyword(command, "SEP", options->separators ? "YES" : "NO");
    add_keyword(command, "DRIVER", driver ? driver : model);
    add_keyword(command, "URI", options->uri);
    add_keyword(command, "EMULATE", driver ? model : NULL);
    add_keyword(command, "OUTDIR", output->folder);
    if (!driver)
        g_string_append(command, ",OUTNAME=" PRINT_OUTPUT_NAME ",SYNC=NO,CKPTMODE=NONE");
    for (GStrv each = options->parameters; each && *each; each++) {
        g_auto(GStrv) parts = g_strsplit(*each, "=", 2);

        add_keyword(command, parts[0], parts[1]);
    }
    return command_result(fanfold_command(client, command->str, ignore_line, NULL)) == EXIT_DONE;
}

static bool note_model(void *model, const struct fanfold_job_status *job)
{
    for (size_t i = 0; i < job->group_count; i++)
        if (job->groups[i]->wants_3800)
            *(const char **)model = "3800";
    return true;
}

/* The spool is asked, since it knows the forms of --config too. */
static bool choose_model(struct fanfold *client, const struct print_options *options,
                         const char **model)
{
    *model = options->printer;
    if (options->printer || chosen_driver(options))
        return true;
    *model = "1403";
    return command_result(fanfold_list_jobs(client, NULL, FANFOLD_STATUS_GROUPS, note_model,
                                            (void *)model)) == EXIT_DONE;
}

/* ---- Watching it print ---- */

static bool show_page(void *context, const struct fanfold_printer_status *printer)
{
    progress_show("Printing", printer->page, printer->pages, "pages");
    return true;
}

/* A printer's message, less what only means something on a console. */
static const char *without_heading(const char *text)
{
    const char *rest = strstr(text, "PRT1");

    if (!rest || rest - text > (ptrdiff_t)strlen("$HASP000 "))
        return text;
    rest += strlen("PRT1");
    return rest + strspn(rest, " :");
}

/* Passes a message on in the user's terms: a file for a data set, and the PDF for the folder
 * that it is made in. `paths` may be NULL. */
static void retell(const char *text, bool is_hold, char *const *paths,
                   const struct print_output *output)
{
    g_autoptr(GRegex) dataset = g_regex_new("^\\S+ \\(D(\\d{7})\\): ", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *digits =
        g_regex_match(dataset, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
    const unsigned count = paths ? g_strv_length((char **)paths) : 0;
    const guint64 number = digits ? g_ascii_strtoull(digits, NULL, 10) : is_hold && count == 1;

    if (output->folder && g_str_has_prefix(text, output->folder))
        command_say("%s%s", output->path, text + strlen(output->folder));
    else if (number > 0 && number <= count)
        command_say("%s: %s", files_name(paths[number - 1]), digits ? strchr(text, ':') + 2 : text);
    else
        command_say("%s", text);
}

/* True once the job has printed. `*pages` is the printer's count, as "(12 pages)". */
static bool watch(struct fanfold *client, struct fanfold_listener *listener, char *const *paths,
                  const struct print_output *output, char **pages)
{
    const int timeout = progress_is_shown() ? PROGRESS_MILLISECONDS : -1;
    const struct fanfold_event *event;

    for (;;) {
        const enum fanfold_result result = fanfold_listener_next(listener, timeout, &event);

        if (result == FANFOLD_PENDING) {
            fanfold_list_printers(client, show_page, NULL);
            continue;
        }
        if (command_result(result) != EXIT_DONE)
            return false;
        if (event->kind == FANFOLD_EVENT_JOB_PURGED)
            return true;
        if (event->kind == FANFOLD_EVENT_ERROR) {
            retell(event->text ? event->text : "the job cannot be printed", true, paths, output);
            return false;
        }
        if (event->kind != FANFOLD_EVENT_LOG)
            continue;
        if (event->severity != FANFOLD_SEVERITY_INFO)
            retell(without_heading(event->text), false, paths, output);
        if (event->severity == FANFOLD_SEVERITY_ERROR)
            return false;
        if (!*pages && strstr(event->text, PRINT_OUTPUT_NAME " ("))
            *pages = g_strdup(strrchr(event->text, '('));
    }
}

/* ---- The whole ---- */

static char *resources_statement(const struct print_options *options)
{
    if (!options->resources)
        return NULL;

    g_autofree char *list = operand_list((const char *const *)options->resources);
    return g_strconcat("PRINTDEF RESOURCES=", list, NULL);
}

static bool print_job(struct fanfold *client, const struct print_options *options,
                      const struct print_output *output, char *const *paths, char **pages)
{
    const unsigned flags = FANFOLD_LISTEN_LOG | FANFOLD_LISTEN_JOBS | FANFOLD_LISTEN_OUTPUT;
    struct fanfold_listener *listener;
    struct spooled spooled;
    const char *model;

    /* One process mode keeps line data and page data in one group, and so in one PDF. */
    fanfold_attrs_set(options->attrs, "PRMODE", "LINE");
    if (options->stored ? !stored_spool(client, options->stored, options->attrs, &spooled)
                        : !files_spool(client, paths, options->attrs, &spooled))
        return false;
    if (spooled.needs_page_mode && !chosen_driver(options) &&
        g_strcmp0(options->printer, "1403") == 0) {
        command_say("a 1403 cannot print page-mode data; leave out --printer");
        return false;
    }
    if (!choose_model(client, options, &model) ||
        command_result(fanfold_listener_open(client, flags, &listener)) != EXIT_DONE)
        return false;

    const bool printed = add_printer(client, options, output, model) &&
                         watch(client, listener, options->stored ? NULL : paths, output, pages);
    fanfold_listener_close(listener);
    progress_clear();
    return printed;
}

static int print(const struct print_options *options, char *const *paths)
{
    g_auto(PrintOutput) output = {0};
    g_auto(PrintServer) server = {0};
    g_autofree char *statement = resources_statement(options);
    g_autofree char *pages = NULL;
    g_autoptr(GError) error = NULL;

    for (GStrv folder = options->resources; folder && *folder; folder++)
        if (!g_file_test(*folder, G_FILE_TEST_IS_DIR))
            command_say("%s is no folder, so it is passed over: --resources names the folder that "
                        "the resources are in",
                        *folder);
    if (!print_server_prepare(&server))
        return EXIT_FAILED;
    if (!chosen_driver(options) &&
        !print_output_prepare(&output, options->output, paths, server.folder, &error))
        return command_failed("%s", error->message);
    if (!print_server_start(&server, options->config, statement, output.folder) ||
        !print_job(server.client, options, &output, paths, &pages))
        return EXIT_FAILED;
    if (chosen_driver(options))
        return EXIT_DONE;
    if (!print_output_deliver(&output, &error))
        return command_failed("%s", error->message);
    if (!output.replaces && !output.is_stream)
        command_say("wrote %s %s", output.path, pages ? pages : "");
    return EXIT_DONE;
}

int print_run(const struct command *command, int argc, char **argv)
{
    g_auto(PrintOptions) options = {.attrs = fanfold_attrs_new()};
    const GOptionEntry entries[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &options.output,
         "The PDF, or a folder for it; - is standard output (default: named after FILE)",
         "OUT.pdf"},
        {"printer", 0, 0, G_OPTION_ARG_STRING, &options.printer,
         "Whose pages to make (default: the 3800 for AFP and its attributes)", "1403|3800"},
        {"to", 0, 0, G_OPTION_ARG_STRING, &options.uri,
         "A real printer: ipp://HOST/ipp/print, cups:NAME, usb: or socket://HOST", "URI"},
        {"driver", 0, 0, G_OPTION_ARG_FILENAME, &options.driver,
         "Print with this driver, such as your own; --param gives its keywords", "NAME|PATH"},
        {"separators", 0, 0, G_OPTION_ARG_NONE, &options.separators,
         "Print header and trailer pages"},
        {"resources", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.resources,
         "A folder of FCBs, overlays, fonts and AFP resources; may be repeated", "DIR"},
        {"config", 0, 0, G_OPTION_ARG_FILENAME, &options.config,
         "Take FORM and PRINTDEF statements from this configuration", "FILE"},
        {"param", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.parameters,
         "A keyword of the printer's PRT statement; may be repeated", "KEY=VALUE"},
        {"stored", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_INT64, &options.stored},
        {0},
    };
    const struct command_syntax syntax = {
        .options = entries,
        .details =
            "Record format, carriage control and code page are detected. - is standard input.",
        .least = 1,
        .most = -1,
        .attributes = options.attrs,
    };
    g_auto(GStrv) paths = command_parse(command, &syntax, argc, argv);

    if (!paths || check_usage(command, &options) != EXIT_DONE)
        return EXIT_USAGE;
    return print(&options, paths);
}
