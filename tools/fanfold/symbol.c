/* fanfold symbol: the symbol service for scripts in a job step. */
#include "tools/fanfold/commands.h"

#include "lib/symbols.h"

#include <stdio.h>

static const char details[] =
    "Operations, on the symbols of the job step that runs this command:\n"
    "  create NAME=VALUE...  makes symbols; set does the same, but replaces those that exist\n"
    "  update NAME=VALUE...  changes symbols that exist\n"
    "  delete PATTERN...     a pattern is a name, perhaps with * and ?\n"
    "  clear                 deletes them all (operators' jobs only)\n"
    "  extract [PATTERN...]  prints NAME=VALUE for each, exported JCL symbols too\n"
    "  get NAME              prints the value alone\n"
    "Exit status 1 comes with the service's return and reason codes.";

struct symbol_call {
    char **operands;
    size_t count;
    unsigned options;
    struct fanfold_symbol_feedback feedback;
};

/* They point into the operands. */
static struct fanfold_symbol *split_pairs(const struct symbol_call *call)
{
    struct fanfold_symbol *symbols = g_new0(struct fanfold_symbol, call->count);

    for (size_t i = 0; i < call->count; i++) {
        char *value = call->operands[i];
        symbols[i].name = strsep(&value, "=");
        symbols[i].value = value;
    }
    return symbols;
}

static enum fanfold_symbol_return create(struct symbol_call *call)
{
    g_autofree struct fanfold_symbol *symbols = split_pairs(call);

    return fanfold_symbols_create(symbols, call->count, call->options | FANFOLD_SYMBOL_STEP,
                                  &call->feedback);
}

static enum fanfold_symbol_return set(struct symbol_call *call)
{
    call->options |= FANFOLD_SYMBOL_REPLACE;
    return create(call);
}

static enum fanfold_symbol_return update(struct symbol_call *call)
{
    g_autofree struct fanfold_symbol *symbols = split_pairs(call);

    return fanfold_symbols_update(symbols, call->count, &call->feedback);
}

static enum fanfold_symbol_return delete_symbols(struct symbol_call *call)
{
    return fanfold_symbols_delete((const char *const *)call->operands, call->count,
                                  &call->feedback);
}

static enum fanfold_symbol_return clear(struct symbol_call *call)
{
    return fanfold_symbols_clear(FANFOLD_SYMBOL_STEP, &call->feedback);
}

static enum fanfold_symbol_return print_symbols(struct symbol_call *call, bool with_names)
{
    static const char *const all[] = {"*"};
    g_autofree struct fanfold_symbol_table *table = NULL;
    enum fanfold_symbol_return code;

    call->feedback.area_size = 65536;
    do {
        table = g_realloc(table, call->feedback.area_size);
        code = fanfold_symbols_extract(call->count ? (const char *const *)call->operands : all,
                                       MAX(call->count, 1), call->options, table,
                                       call->feedback.area_size, &call->feedback);
    } while (call->feedback.reason == FANFOLD_SYMBOL_AREA_TOO_SMALL);

    for (size_t i = 0; i < table->count; i++)
        printf("%s%s%s\n", with_names ? table->symbols[i].name : "", with_names ? "=" : "",
               table->symbols[i].value);
    return call->count == 0 && code == FANFOLD_SYMBOL_WARNING ? FANFOLD_SYMBOL_OK : code;
}

static enum fanfold_symbol_return extract(struct symbol_call *call)
{
    return print_symbols(call, true);
}

static enum fanfold_symbol_return get(struct symbol_call *call)
{
    return print_symbols(call, false);
}

static const struct operation {
    const char *name;
    enum fanfold_symbol_return (*run)(struct symbol_call *call);
    size_t least, most;
    bool takes_values;
} operations[] = {
    {"create", create, 1, SIZE_MAX, true},
    {"set", set, 1, SIZE_MAX, true},
    {"update", update, 1, SIZE_MAX, true},
    {"delete", delete_symbols, 1, SIZE_MAX},
    {"clear", clear},
    {"extract", extract, 0, SIZE_MAX},
    {"get", get, 1, 1},
    {NULL},
};

int symbol_run(const struct command *command, int argc, char **argv)
{
    gboolean no_jcl = false, jcl_rules = false;
    const GOptionEntry entries[] = {
        {"no-jcl", 0, 0, G_OPTION_ARG_NONE, &no_jcl, "Leave out exported JCL symbols"},
        {"jcl-rules", 0, 0, G_OPTION_ARG_NONE, &jcl_rules, "Give only symbols that JCL could use"},
        {NULL},
    };
    g_auto(GStrv) words =
        command_parse(command, &(struct command_syntax){entries, details, 1, -1}, argc, argv);
    const struct operation *operation = operations;

    if (!words)
        return EXIT_USAGE;

    struct symbol_call call = {words + 1, g_strv_length(words + 1),
                               (no_jcl ? FANFOLD_SYMBOL_NO_JCL : 0) |
                                   (jcl_rules ? FANFOLD_SYMBOL_JCL_RULES : 0)};
    while (operation->name && g_ascii_strcasecmp(operation->name, words[0]) != 0)
        operation++;
    if (!operation->name)
        return command_misused(
            command, "%s is not one of create, set, update, delete, clear, extract and get",
            words[0]);
    if (call.count < operation->least || call.count > operation->most)
        return command_misused(command, "%s has too %s operands", operation->name,
                               call.count ? "many" : "few");
    for (size_t i = 0; operation->takes_values && i < call.count; i++)
        if (!strchr(call.operands[i], '='))
            return command_misused(command, "%s takes NAME=VALUE", operation->name);
    if (!g_getenv(STEP_VARIABLE))
        return command_failed("symbols belong to a job step, and this is none: to pass one to a "
                              "job, use fanfold jcl --symbol NAME=VALUE");

    enum fanfold_symbol_return code = operation->run(&call);
    return code == FANFOLD_SYMBOL_OK
               ? EXIT_DONE
               : command_failed("%s (return code %d, reason code %d)", fanfold_error_message(),
                                code, call.feedback.reason);
}
