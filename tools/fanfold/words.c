/* fanfold start, stop, back, hold...: operator commands in plain words. */
#include "tools/fanfold/words.h"

#include "tools/fanfold/commands.h"

#include <stdio.h>

/* What each word is for a printer and for a job; NULL where it has no meaning. The two are kept
 * apart because one verb can be both: $P drains a printer, and purges a job. */
static const struct word {
    const char *name;
    const char *printer_verb, *job_verb, *job_operand;
    bool moves;
} words[] = {
    {"start", "$S"},
    {"stop", "$P"},
    {"restart", "$E"},
    {"halt", "$Z"},
    {"interrupt", "$I"},
    {"cancel", "$C", "$C", ""},
    {"repeat", "$N"},
    {"back", "$B", .moves = true},
    {"forward", "$F", .moves = true},
    {"hold", NULL, "$H", ""},
    {"release", NULL, "$A", ",ALL"},
    {"purge", NULL, "$P", ""},
};

static bool looks_like(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

static char *translate(const struct word *word, const char *target, const char *place)
{
    if (word->printer_verb && looks_like("^(PRT|PRINTER)[0-9]+$", target))
        return g_strconcat(word->printer_verb, " ", target, place, NULL);
    if (word->job_verb && looks_like("^(JOB|STC|TSU|J|S|T)?[0-9]+$", target))
        return g_strconcat(word->job_verb, g_ascii_isdigit(*target) ? " JQ" : " ", target,
                           word->job_operand, NULL);
    return NULL;
}

static const struct word *find_word(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (g_ascii_strcasecmp(words[i].name, name) == 0)
            return &words[i];
    return NULL;
}

char *words_translate(const char *line)
{
    g_auto(GStrv) parts = g_regex_split_simple(" +", line, G_REGEX_RAW, 0);
    guint count = g_strv_length(parts);
    const struct word *word = count > 1 ? find_word(parts[0]) : NULL;

    if (!word || count > (word->moves ? 3 : 2))
        return NULL;

    g_autofree char *place = parts[2] ? g_strconcat(",", parts[2], NULL) : NULL;
    return translate(word, parts[1], place);
}

static void show_line(void *context, const char *text)
{
    /* The error says the same as a rejection does. */
    if (!g_str_has_prefix(text, "$HASP003"))
        puts(text);
}

static int run_all(const struct command *command, const struct word *word, GStrv targets,
                   const char *place)
{
    g_autoptr(GPtrArray) commands = g_ptr_array_new_with_free_func(g_free);

    for (char **target = targets; *target; target++) {
        char *text = translate(word, *target, place);

        if (!text)
            return command_misused(command, "%s is not %s", *target,
                                   !word->job_verb       ? "a printer, such as PRT1"
                                   : !word->printer_verb ? "a job id, such as JOB00042"
                                                         : "a printer or a job id");
        g_ptr_array_add(commands, text);
    }

    g_autoptr(Fanfold) client = command_connect();
    int status = client ? EXIT_DONE : EXIT_FAILED;
    for (guint i = 0; client && i < commands->len; i++)
        status |= command_result(fanfold_command(client, commands->pdata[i], show_line, NULL));
    return status;
}

static int move(const struct command *command, const struct word *word, int argc, char **argv)
{
    gboolean dataset = false;
    gboolean checkpoint = false;
    const GOptionEntry options[] = {
        {"dataset", 'd', 0, G_OPTION_ARG_NONE, &dataset,
         "Count from the start (back) or end (forward) of this copy of the data set"},
        {"checkpoint", 'c', 0, G_OPTION_ARG_NONE, &checkpoint, "Count from the last checkpoint"},
        {0},
    };
    const struct command_syntax syntax = {options, "PAGES is 1 if nothing else is given.", 1, 2};
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);

    if (!operands)
        return EXIT_USAGE;
    if (dataset && checkpoint)
        return command_misused(command, "give --dataset or --checkpoint, not both");

    g_autofree char *pages = g_steal_pointer(&operands[1]);
    if (pages && !looks_like("^[0-9]+$", pages))
        return command_misused(command, "%s is not a number of pages", pages);

    g_autofree char *place =
        g_strconcat(dataset ? ",D" : "", checkpoint ? ",C" : "", pages ? "," : NULL, pages, NULL);
    return run_all(command, word, operands, place);
}

int words_run(const struct command *command, int argc, char **argv)
{
    const struct word *word = find_word(command->name);

    if (word->moves)
        return move(command, word, argc, argv);

    g_auto(GStrv) operands =
        command_parse(command, &(struct command_syntax){.least = 1, .most = -1}, argc, argv);
    return operands ? run_all(command, word, operands, "") : EXIT_USAGE;
}
