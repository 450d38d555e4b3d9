/* What the FSS can say about plugins without running them. */
#include "fss/catalogue.h"

#include "fss/loader.h"
#include "lib/paths.h"
#include "lib/text.h"

#include <stdio.h>
#include <string.h>

static void send_parameter(struct link *link, const struct fanfold_parameter *parameter)
{
    g_autoptr(Message) message = message_new("parameter");

    message_add_text(message, "name", parameter->name);
    message_add_number(message, "type", parameter->type);
    message_add_text(message, "help", parameter->help);
    message_add_text(message, "preset", parameter->preset);
    message_add_number(message, "flags", parameter->flags);
    message_add_number(message, "least", parameter->least);
    message_add_number(message, "most", parameter->most);
    message_add_text(message, "choices", parameter->choices);
    link_send(link, message, NULL);
}

int catalogue_describe(struct link *link, const char *driver)
{
    g_autoptr(Message) message = message_new("plugin");
    g_autoptr(GError) error = NULL;
    const struct plugin *plugin = loader_load(driver, &error);

    message_add_outcome(message, error);
    if (plugin) {
        for (const struct fanfold_parameter *at = plugin->table.parameters; at && at->name; at++)
            send_parameter(link, at);
        message_add_text(message, "name", plugin->table.name);
        message_add_text(message, "description", plugin->table.description);
        message_add_text(message, "path", plugin->path);
        message_add_number(message, "page_mode", plugin->table.page_mode);
    }
    return link_send(link, message, NULL) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static char *syntax_of(const struct fanfold_parameter *parameter)
{
    switch (parameter->type) {
    case FANFOLD_PARAMETER_NUMBER:
        return g_strdup_printf("%s=%ld-%ld", parameter->name, parameter->least, parameter->most);
    case FANFOLD_PARAMETER_FLAG:
        return g_strconcat(parameter->name, "=YES|NO", NULL);
    case FANFOLD_PARAMETER_CHOICE:
        return g_strconcat(parameter->name, "=", parameter->choices, NULL);
    case FANFOLD_PARAMETER_PATH:
        return g_strconcat(parameter->name, "=path", NULL);
    case FANFOLD_PARAMETER_TEMPLATE:
        return g_strconcat(parameter->name, "=template", NULL);
    default:
        return g_strconcat(parameter->name, "=text", NULL);
    }
}

static bool list_plugin(const struct fanfold_plugin *table, GError **error)
{
    const int column = 24;

    printf("%-8s %s\n", table->name, table->description ? table->description : "");
    for (const struct fanfold_parameter *at = table->parameters; at && at->name; at++) {
        g_autofree char *syntax = syntax_of(at);

        if (strlen(syntax) > (size_t)column)
            printf("    %s\n    %*s %s", syntax, column, "", at->help ? at->help : "");
        else
            printf("    %-*s %s", column, syntax, at->help ? at->help : "");
        if (at->flags & FANFOLD_PARAMETER_REQUIRED)
            printf(" (required)");
        else if (at->preset && !(at->flags & FANFOLD_PARAMETER_SECRET))
            printf(" (default: %s)", at->preset);
        putchar('\n');
    }
    putchar('\n');
    return true;
}

static unsigned printers_found;

/* What a printer says about itself must not end the comment, or start a line. */
static void show_printer(void *context, const char *keywords, const char *description)
{
    const struct fanfold_plugin *table = context;
    g_autofree char *statement = text_printable(keywords, -1);
    g_autofree char *comment = text_printable(description ? description : "", -1);

    printf("PRT%u DRIVER=%s,%s", ++printers_found, table->name, statement);
    if (*comment)
        printf("  /* %s */", g_strdelimit(comment, "*", ' '));
    putchar('\n');
}

static bool discover_with(const struct fanfold_plugin *table, GError **error)
{
    if (!table->discover || succeeded(table->discover(show_printer, (void *)table), error))
        return true;
    g_prefix_error(error, "%s: ", table->name);
    return false;
}

/* A plugin that fails is reported, and the others still have their turn. */
static unsigned count_failures(char **drivers,
                               bool (*visit)(const struct fanfold_plugin *table, GError **error))
{
    g_auto(GStrv) all = paths_plugins();
    unsigned failures = 0;

    for (char **driver = *drivers ? drivers : all; *driver; driver++) {
        g_autoptr(GError) error = NULL;
        const struct plugin *plugin = loader_load(*driver, &error);

        if (!plugin || !visit(&plugin->table, &error)) {
            g_autofree char *text = text_printable(error->message, -1);

            fprintf(stderr, "fanfold: %s\n", text);
            failures++;
        }
    }
    return failures;
}

int catalogue_list(char **drivers)
{
    return count_failures(drivers, list_plugin) > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

int catalogue_discover(char **drivers)
{
    unsigned failures = count_failures(drivers, discover_with);

    if (printers_found > 0)
        return EXIT_SUCCESS;
    fputs("fanfold: no printers were found\n", stderr);
    return failures > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
