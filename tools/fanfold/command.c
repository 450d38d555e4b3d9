#include "tools/fanfold/command.h"

#include "lib/paths.h"
#include "lib/text.h"
#include "tools/fanfold/progress.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define ATTRIBUTES_HEADING "Attributes, as in JCL:"

static char *spool;

static void say(const char *format, va_list arguments) G_GNUC_PRINTF(1, 0);

static void say(const char *format, va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    g_autofree char *printable = text_printable(text, -1);

    progress_clear();
    fprintf(stderr, "fanfold: %s\n", printable);
}

void command_say(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

int command_failed(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    return EXIT_FAILED;
}

int command_misused(const struct command *command, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    fprintf(stderr, "Usage: fanfold %s [OPTION...] %s\n`fanfold %s --help` lists the options.\n",
            command->name, command->operands, command->name);
    return EXIT_USAGE;
}

int command_result(enum fanfold_result result)
{
    return result == FANFOLD_OK ? EXIT_DONE : command_failed("%s", fanfold_error_message());
}

/* ---- Options ---- */

static gboolean take_attribute(const char *option, const char *value, void *attrs, GError **error)
{
    const char *name = option + strspn(option, "-");
    const enum fanfold_result result = fanfold_attrs_set(attrs, name, value);

    /* An unknown code page is no wrong usage. Like an FCB, it fails where it is used. */
    if (result != FANFOLD_OK && strcmp(name, "encoding") == 0)
        return succeeded(fanfold_attrs_set_plain(attrs, name, value), error);
    return succeeded(result, error);
}

static gboolean take_keyword(const char *option, const char *text, void *attrs, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, "=", 2);

    if (g_strv_length(parts) < 2)
        return fail(error, FANFOLD_INVALID, "%s takes NAME=VALUE", option);
    return succeeded(fanfold_attrs_set_any(attrs, parts[0], parts[1]), error);
}

static bool has_option(const GOptionEntry *options, const char *name)
{
    for (; options && options->long_name; options++)
        if (strcmp(options->long_name, name) == 0)
            return true;
    return false;
}

static GOptionGroup *attribute_options(const struct command_syntax *syntax, GPtrArray *names)
{
    GOptionGroup *group = g_option_group_new("attributes", ATTRIBUTES_HEADING,
                                             "Show the attributes", syntax->attributes, NULL);
    const GOptionEntry keyword[] = {
        {"keyword", 0, G_OPTION_FLAG_FILENAME, G_OPTION_ARG_CALLBACK, take_keyword,
         "Any other output keyword, for a driver that knows it", "NAME=VALUE"},
        {0},
    };
    const struct fanfold_attr_info *info;

    for (size_t i = 0; (info = fanfold_attr_table(i)); i++) {
        char *name = g_ascii_strdown(info->name, -1);
        const GOptionEntry entry[] = {
            {name, 0, G_OPTION_FLAG_FILENAME, G_OPTION_ARG_CALLBACK, take_attribute, info->help,
             info->syntax},
            {0},
        };

        g_ptr_array_add(names, name);
        if (!has_option(syntax->options, name))
            g_option_group_add_entries(group, entry);
    }
    g_option_group_add_entries(group, keyword);
    return group;
}

/* GLib would put the command's few options after all the attributes. */
static void show_help(GOptionContext *context, GOptionGroup *attributes, const char *details)
{
    g_autofree char *own = g_option_context_get_help(context, TRUE, NULL);
    g_autofree char *more =
        attributes ? g_option_context_get_help(context, FALSE, attributes) : NULL;

    printf("%s%s%s%s", own, more ? strstr(more, ATTRIBUTES_HEADING) : "", details ? details : "",
           details ? "\n" : "");
}

/* The long option that the user most likely meant by `word`, or NULL. */
static const char *nearest_option(const char *word, const GOptionEntry *options, GPtrArray *names)
{
    g_autoptr(GPtrArray) all = g_ptr_array_new_null_terminated(0, NULL, TRUE);
    g_autofree char *name = g_strndup(word, strcspn(word, "="));

    g_ptr_array_add(all, (char *)"spool");
    for (; options && options->long_name; options++)
        g_ptr_array_add(all, (char *)options->long_name);
    g_ptr_array_extend(all, names, NULL, NULL);
    return text_nearest(name, (const char *const *)all->pdata);
}

/* Adds the mend to what GLib says of an option. */
static void refuse_option(const struct command *command, const struct command_syntax *syntax,
                          GPtrArray *names, const GError *error)
{
    const char *dashes = error->domain == G_OPTION_ERROR ? strstr(error->message, " --") : NULL;
    const char *word = dashes ? dashes + strlen(" --") : NULL;
    const struct fanfold_attr_info *info =
        word && syntax->attributes ? fanfold_attr_find(word) : NULL;
    const char *nearest = word && error->code == G_OPTION_ERROR_UNKNOWN_OPTION
                              ? nearest_option(word, syntax->options, names)
                              : NULL;

    if (nearest)
        command_misused(command, "%s; did you mean --%s?", error->message, nearest);
    else if (info && !has_option(syntax->options, word))
        command_misused(command, "%s: expected %s", error->message, info->syntax);
    else
        command_misused(command, "%s", error->message);
}

static bool asks_for_help(char **argv)
{
    for (; *argv && strcmp(*argv, "--") != 0; argv++)
        if (strcmp(*argv, "--help") == 0 || strcmp(*argv, "-h") == 0)
            return true;
    return false;
}

GStrv command_parse(const struct command *command, const struct command_syntax *syntax, int argc,
                    char **argv)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GOptionContext) context = g_option_context_new(command->operands);
    g_autofree char *program = g_strconcat("fanfold ", command->name, NULL);
    GOptionGroup *attributes = syntax->attributes ? attribute_options(syntax, names) : NULL;
    g_auto(GStrv) words = g_strdupv(argv);
    g_auto(GStrv) operands = NULL;
    g_autoptr(GError) error = NULL;
    const GOptionEntry shared[] = {
        {"spool", 0, 0, G_OPTION_ARG_FILENAME, &spool, "The spool's folder", "DIR"},
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &operands},
        {0},
    };

    g_set_prgname(program);
    g_option_context_set_summary(context, command->summary);
    if (syntax->options)
        g_option_context_add_main_entries(context, syntax->options, NULL);
    g_option_context_add_main_entries(context, shared, NULL);
    if (attributes)
        g_option_context_add_group(context, attributes);
    g_option_context_set_help_enabled(context, FALSE);
    if (asks_for_help(argv)) {
        show_help(context, attributes, syntax->details);
        _exit(fflush(stdout) == 0 ? EXIT_DONE : EXIT_FAILED);
    }
    if (!g_option_context_parse_strv(context, &words, &error)) {
        refuse_option(command, syntax, names, error);
        return NULL;
    }

    const int count = operands ? (int)g_strv_length(operands) : 0;
    if (count < syntax->least)
        command_misused(command, "%s needs %s", command->name, command->operands);
    else if (syntax->most >= 0 && count > syntax->most)
        command_misused(command, "%s is more than %s takes", operands[syntax->most], command->name);
    else
        return operands ? g_steal_pointer(&operands) : g_new0(char *, 1);
    return NULL;
}

const char *command_spool(void)
{
    return spool;
}

struct fanfold *command_connect(void)
{
    struct fanfold *client;

    command_result(fanfold_connect(spool, &client));
    return client;
}

int command_exec(const char *program, const char *const *arguments)
{
    g_autofree char *path = paths_program(program);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_add(builder, path);
    g_strv_builder_addv(builder, (const char **)arguments);

    g_auto(GStrv) argv = g_strv_builder_end(builder);
    fflush(stdout);
    execv(path, argv);
    return command_failed("cannot run %s: %s", path, g_strerror(errno));
}
