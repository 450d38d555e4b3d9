/* Reads definition files. A statement is checked only when its name is asked for, so a mistake
 * in one holds no job that uses another. */
#include "drivers/format/definitions.h"

#include "lib/operands.h"
#include "lib/text-file.h"
#include "lib/text.h"

struct entry {
    struct statement statement; /* first, so that an entry can be handed out as one */
    char *verb;
    GStrv names; /* NULL until it has some */
};

static void entry_free(void *data)
{
    struct entry *entry = data;

    g_free(entry->statement.operands);
    g_free(entry->verb);
    g_strfreev(entry->names);
    g_free(entry);
}

/* Appends a line without its comments, which may go on from one line to the next. */
static void append_code(GString *code, const char *line, bool *in_comment)
{
    bool quoted = false;

    for (const char *at = line; *at; at++) {
        if (!quoted && g_str_has_prefix(at, *in_comment ? "*/" : "/*")) {
            *in_comment = !*in_comment;
            at++;
        } else if (!*in_comment) {
            quoted ^= *at == '\'';
            g_string_append_c(code, !quoted && *at == '\t' ? ' ' : *at);
        }
    }
    while (code->len > 0 && code->str[code->len - 1] == ' ')
        g_string_truncate(code, code->len - 1);
}

static GStrv split_names(const char *text, size_t length)
{
    g_autofree char *upper = g_ascii_strup(text, length);
    GStrv names = g_strsplit(upper, ",", -1);

    for (char **name = names; *name; name++)
        g_strstrip(*name);
    return names;
}

static struct entry *entry_new(const char *code, const char *path, unsigned line)
{
    struct entry *entry = g_new0(struct entry, 1);

    code += strspn(code, " ");
    size_t length = strcspn(code, " (");
    const char *rest = code + length + strspn(code + length, " ");
    const char *close = *rest == '(' ? strchr(rest, ')') : NULL;

    entry->verb = g_ascii_strup(code, length);
    if (close) {
        entry->names = split_names(rest + 1, close - rest - 1);
        rest = close + 1;
    }
    entry->statement = (struct statement){path, line, g_strstrip(g_strdup(rest))};
    return entry;
}

/* As in an IEBIMAGE deck, statements with no name take it from the NAME statement that follows.
 * With none they are named after their file. */
static void name_the_rest(GPtrArray *entries, const char *path)
{
    g_autofree char *file = g_path_get_basename(path);
    const char *name = file;

    for (unsigned i = entries->len; i-- > 0;) {
        struct entry *entry = entries->pdata[i];

        if (g_str_equal(entry->verb, "NAME"))
            name = entry->statement.operands;
        else if (!entry->names)
            entry->names = split_names(name, strcspn(name, ".("));
    }
}

static GPtrArray *read_entries(const char *path, GError **error)
{
    g_auto(GStrv) lines = text_file_lines(path, error);
    if (!lines)
        return NULL;

    GPtrArray *entries = g_ptr_array_new_with_free_func(entry_free);
    g_autoptr(GString) code = g_string_new(NULL);
    bool in_comment = false;
    unsigned first = 0;

    for (unsigned i = 0; lines[i]; i++) {
        if (code->len == 0)
            first = i + 1;
        append_code(code, lines[i], &in_comment);
        if (code->len > 0 && (code->str[code->len - 1] != ',' || !lines[i + 1])) {
            g_ptr_array_add(entries, entry_new(code->str, path, first));
            g_string_truncate(code, 0);
        }
    }
    name_the_rest(entries, path);
    return entries;
}

static bool is_named_after(const char *path, const char *name)
{
    g_autofree char *file = g_path_get_basename(path);

    return strlen(name) == strcspn(file, ".") && g_ascii_strncasecmp(file, name, strlen(name)) == 0;
}

/* A file that is no text has no entries, so that another program's file with the same ending holds
 * no job. But it fails if its own name is the one that is `wanted` (which may be NULL). */
static GPtrArray *search_entries(struct library *library, const char *path, const char *wanted,
                                 GError **error)
{
    g_autoptr(GError) cause = NULL;
    GPtrArray *entries = read_entries(path, &cause);

    if (entries)
        return entries;
    if (error_code(cause) != FANFOLD_BAD_DATA || (wanted && is_named_after(path, wanted))) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return NULL;
    }
    library_pass_over(library, cause);
    return g_ptr_array_new();
}

/* A statement with a wrong verb is kept too, so that it is not passed over in silence. */
static bool keep_named(GPtrArray *entries, const struct definition_kind *kind, const char *name,
                       GError **error)
{
    for (unsigned i = 0; i < entries->len;) {
        const struct entry *entry = entries->pdata[i];

        if (!entry->names || !g_strv_contains((const char *const *)entry->names, name)) {
            g_ptr_array_remove_index(entries, i);
            continue;
        }
        if (!g_str_equal(entry->verb, kind->verb)) {
            error_set(error, FANFOLD_BAD_DATA,
                      "a statement here begins with %s(name), and goes on after a comma",
                      kind->verb);
            return statement_blame(&entry->statement, error);
        }
        i++;
    }
    return true;
}

GPtrArray *definition_find(struct library *library, const struct definition_kind *kind,
                           const char *name, GError **error)
{
    g_autoptr(GPtrArray) files = library_files(library, kind->ending);
    g_autofree char *wanted = g_ascii_strup(name, -1);

    for (unsigned i = 0; i < files->len; i++) {
        g_autoptr(GPtrArray) entries = search_entries(library, files->pdata[i], name, error);

        if (!entries || !keep_named(entries, kind, wanted, error))
            return NULL;
        if (entries->len > 0)
            return g_steal_pointer(&entries);
    }
    return g_ptr_array_new();
}

bool definition_each(struct library *library, const char *ending,
                     bool (*each)(void *context, const char *verb, char **names,
                                  const struct statement *statement, GError **error),
                     void *context, GError **error)
{
    g_autoptr(GPtrArray) files = library_files(library, ending);

    for (unsigned i = 0; i < files->len; i++) {
        g_autoptr(GPtrArray) entries = search_entries(library, files->pdata[i], NULL, error);

        if (!entries)
            return false;
        for (unsigned k = 0; k < entries->len; k++) {
            const struct entry *entry = entries->pdata[k];

            if (!each(context, entry->verb, entry->names, &entry->statement, error))
                return false;
        }
    }
    return true;
}

static void add_defined_names(GPtrArray *names, const char *path, const char *verb)
{
    g_autoptr(GPtrArray) entries = read_entries(path, NULL);

    for (unsigned i = 0; entries && i < entries->len; i++) {
        const struct entry *entry = entries->pdata[i];

        for (char **name = entry->names; g_str_equal(entry->verb, verb) && *name; name++)
            g_ptr_array_add(names, text_printable(*name, -1));
    }
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void definition_missing(struct library *library, const struct definition_kind *kind,
                        const char *name, GPtrArray *more, GError **error)
{
    g_autoptr(GPtrArray) files = library_files(library, kind->ending);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) known = g_string_new(NULL);

    for (unsigned i = 0; i < files->len; i++)
        add_defined_names(names, files->pdata[i], kind->verb);
    for (unsigned i = 0; more && i < more->len; i++)
        g_ptr_array_add(names, g_strdup(more->pdata[i]));
    g_ptr_array_sort(names, compare_names);

    for (unsigned i = 0; i < names->len; i++)
        if (i == 0 || !g_str_equal(names->pdata[i], names->pdata[i - 1]))
            g_string_append_printf(known, "%s%s", i ? ", " : "use one of ",
                                   (char *)names->pdata[i]);
    error_set(error, FANFOLD_NOT_FOUND,
              "unknown %s %s: %s%sdefine it in a %s file in a folder that --resources or "
              "RESOURCES= names",
              kind->what, name, known->str, known->len ? ", or " : "", kind->ending);
}

bool statement_blame(const struct statement *statement, GError **error)
{
    g_prefix_error(error, "%s:%u: ", statement->path, statement->line);
    return false;
}

static bool fail_keyword(const struct operand *operand, const struct keyword *keywords,
                         GError **error)
{
    g_autofree char *shown = text_printable(operand->key ? operand->key : operand->value, -1);
    g_autoptr(GString) known = g_string_new(NULL);

    for (const struct keyword *keyword = keywords; keyword->name; keyword++)
        g_string_append_printf(known, " %s=", keyword->name);
    return fail(error, FANFOLD_BAD_DATA, "'%s' is none of%s", shown, known->str);
}

static bool apply_value(const struct keyword *keyword, const char *value, void *target,
                        GError **error)
{
    g_auto(GStrv) items = operand_items(value, error);

    if (!items)
        return false;
    if (!items[0])
        return fail(error, FANFOLD_BAD_DATA, "it needs a value");
    if (items[1] && !keyword->takes_list)
        return fail(error, FANFOLD_BAD_DATA, "it takes one value");
    return keyword->set(target, keyword->variant, items, error);
}

static bool apply_operand(const struct operand *operand, const struct keyword *keywords,
                          void *target, GError **error)
{
    for (const struct keyword *keyword = keywords; keyword->name; keyword++) {
        if (g_strcmp0(operand->key, keyword->name) != 0)
            continue;
        if (apply_value(keyword, operand->value, target, error))
            return true;
        g_prefix_error(error, "%s: ", keyword->name);
        return false;
    }
    return fail_keyword(operand, keywords, error);
}

bool statement_apply(const struct statement *statement, const struct keyword *keywords,
                     void *target, GError **error)
{
    g_autoptr(GPtrArray) operands = operands_parse(statement->operands, NULL, error);

    if (!operands)
        return statement_blame(statement, error);
    for (unsigned i = 0; i < operands->len; i++)
        if (!apply_operand(operands->pdata[i], keywords, target, error))
            return statement_blame(statement, error);
    return true;
}

bool item_number(const char *item, unsigned least, unsigned most, unsigned *number, GError **error)
{
    guint64 value;

    if (!g_ascii_string_to_unsigned(item, 10, least, most, &value, NULL)) {
        g_autofree char *shown = text_printable(item, -1);

        return fail(error, FANFOLD_BAD_DATA, "'%s' is not a number from %u to %u", shown, least,
                    most);
    }
    *number = value;
    return true;
}

bool item_either(const char *item, const char *yes, const char *no, bool *is_yes, GError **error)
{
    *is_yes = g_ascii_strcasecmp(item, yes) == 0;
    return *is_yes || g_ascii_strcasecmp(item, no) == 0 ||
           fail(error, FANFOLD_BAD_DATA, "give %s or %s", yes, no);
}
