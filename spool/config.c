/* Reads statements from text. statement.c checks what they say. */
#include "spool/config.h"

#include "lib/text-file.h"

#include <string.h>

struct config {
    GPtrArray *statements;
    GHashTable *by_name; /* "PRT(1)" */
};

/* The statement being gathered from its lines. */
struct draft {
    GString *text;
    GArray *pieces;
    const char *name, *folder;
};

struct piece {
    size_t offset;
    unsigned line;
};

struct config *config_new(void)
{
    struct config *config = g_new(struct config, 1);

    config->statements = g_ptr_array_new_with_free_func((GDestroyNotify)statement_free);
    config->by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return config;
}

void config_free(struct config *config)
{
    if (!config)
        return;
    g_ptr_array_unref(config->statements);
    g_hash_table_unref(config->by_name);
    g_free(config);
}

static char *full_name(const char *name, const char *subscript)
{
    return g_strdup_printf("%s(%s)", name, subscript ? subscript : "");
}

static void add_statement(struct config *config, struct statement *statement)
{
    g_autofree char *name = full_name(statement->name, statement->subscript);
    struct statement *earlier = g_hash_table_lookup(config->by_name, name);

    if (!earlier) {
        g_ptr_array_add(config->statements, statement);
        g_hash_table_insert(config->by_name, g_steal_pointer(&name), statement);
        return;
    }
    statement_merge(earlier, statement);
    statement_free(statement);
}

static char *place_of(const struct draft *draft, size_t offset)
{
    unsigned line = 0;

    for (unsigned i = 0; i < draft->pieces->len; i++)
        if (g_array_index(draft->pieces, struct piece, i).offset <= offset)
            line = g_array_index(draft->pieces, struct piece, i).line;
    return g_strdup_printf("%s:%u", draft->name, line);
}

static bool finish_draft(struct config *config, struct draft *draft, GError **error)
{
    size_t fault = 0;
    struct statement *statement = statement_parse_at(draft->text->str, &fault, error);

    if (!statement) {
        g_autofree char *place = place_of(draft, fault);

        g_prefix_error(error, "%s: ", place);
        return false;
    }
    statement->place = place_of(draft, 0);
    statement->folder = g_strdup(draft->folder);
    for (unsigned i = 0; i < statement->operands->len; i++) {
        const struct operand *operand = statement->operands->pdata[i];

        statement->places->pdata[i] = place_of(draft, operand->offset);
    }
    add_statement(config, statement);
    g_string_truncate(draft->text, 0);
    g_array_set_size(draft->pieces, 0);
    return true;
}

/* Blanks out the line's comments. One starts only after a blank or a comma, so that a path or a
 * pattern may have a slash before a star. `*opened` is the line of a comment that is still open. */
static void blank_comments(char *line, unsigned number, unsigned *opened)
{
    bool quoted = false;

    if (!*opened && line[strspn(line, " \t")] == '#')
        *line = '\0';
    for (char *at = line; *at; at++) {
        const bool starts_word = at == line || strchr(" \t,", at[-1]);

        if (!*opened && !quoted && starts_word && g_str_has_prefix(at, "/*")) {
            *opened = number;
            *at++ = ' ';
        } else if (*opened && g_str_has_prefix(at, "*/")) {
            *opened = 0;
            *at++ = ' ';
            *at = ' ';
        }
        if (*opened)
            *at = ' ';
        else if (*at == '\'' && (quoted || at == line || !g_ascii_isalnum(at[-1])))
            quoted = !quoted;
    }
}

static bool read_lines(struct config *config, GStrv lines, const char *name, const char *folder,
                       GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(struct piece));
    struct draft draft = {text, pieces, name, folder};
    unsigned comment = 0;

    for (unsigned i = 0; lines[i]; i++) {
        const struct piece piece = {text->len, i + 1};

        blank_comments(lines[i], i + 1, &comment);
        if (*g_strstrip(lines[i]) == '\0')
            continue;
        g_array_append_val(pieces, piece);
        g_string_append(text, lines[i]);
        if (!g_str_has_suffix(lines[i], ",") && !finish_draft(config, &draft, error))
            return false;
    }
    if (comment)
        return fail(error, FANFOLD_INVALID, "%s:%u: this comment never ends; close it with */",
                    name, comment);
    return text->len == 0 || finish_draft(config, &draft, error);
}

bool config_read_text(struct config *config, const char *text, size_t length, const char *name,
                      const char *folder, GError **error)
{
    g_autofree char *copy = g_strndup(text, length);
    g_auto(GStrv) lines = g_strsplit(copy, "\n", -1);

    return read_lines(config, lines, name, folder, error);
}

bool config_read_file(struct config *config, const char *path, GError **error)
{
    g_auto(GStrv) lines = text_file_lines(path, error);
    g_autofree char *whole = g_canonicalize_filename(path, NULL);
    g_autofree char *folder = g_path_get_dirname(whole);

    return lines && read_lines(config, lines, path, folder, error);
}

void config_keep(struct config *config, const char *const *names)
{
    for (unsigned i = config->statements->len; i-- > 0;) {
        const struct statement *statement = config->statements->pdata[i];
        g_autofree char *name = full_name(statement->name, statement->subscript);

        if (g_strv_contains(names, statement->name))
            continue;
        g_hash_table_remove(config->by_name, name);
        g_ptr_array_remove_index(config->statements, i);
    }
}

GPtrArray *config_statements(const struct config *config, const char *name)
{
    GPtrArray *found = g_ptr_array_new();

    for (unsigned i = 0; i < config->statements->len; i++) {
        struct statement *statement = config->statements->pdata[i];

        if (!name || strcmp(statement->name, name) == 0)
            g_ptr_array_add(found, statement);
    }
    return found;
}

const struct statement *config_statement(const struct config *config, const char *name,
                                         const char *subscript)
{
    g_autofree char *full = full_name(name, subscript);

    return g_hash_table_lookup(config->by_name, full);
}
