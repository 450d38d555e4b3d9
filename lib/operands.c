#include "lib/operands.h"

#include <string.h>

static void operand_free(void *data)
{
    struct operand *operand = data;

    g_free(operand->key);
    g_free(operand->value);
    g_free(operand);
}

/* The apostrophe that closes the one at `at`, or NULL. */
static const char *closing_quote(const char *at)
{
    for (at++; (at = strchr(at, '\'')); at += 2)
        if (at[1] != '\'')
            break;
    return at;
}

/* Moves `*cursor` to the comma or end that closes the operand, or else to the fault. An
 * apostrophe inside a word, as in O'CLOCK, is only a character. */
static bool scan_operand(const char **cursor, GError **error)
{
    const char *opened[OPERANDS_MOST_DEPTH];
    size_t depth = 0;
    bool in_word = false;

    for (; **cursor && (depth > 0 || **cursor != ','); ++*cursor) {
        if (**cursor == '\'' && !in_word) {
            const char *end = closing_quote(*cursor);

            if (!end)
                return fail(error, FANFOLD_INVALID, "an apostrophe is never closed");
            *cursor = end;
        } else if (**cursor == '(') {
            if (depth == OPERANDS_MOST_DEPTH)
                return fail(error, FANFOLD_INVALID, "parentheses nest more than %d deep",
                            OPERANDS_MOST_DEPTH);
            opened[depth++] = *cursor;
        } else if (**cursor == ')' && depth-- == 0) {
            return fail(error, FANFOLD_INVALID, "a ) has no ( before it");
        }
        in_word = g_ascii_isalnum(**cursor);
    }
    if (depth == 0)
        return true;
    *cursor = opened[depth - 1];
    return fail(error, FANFOLD_INVALID, "a ( is never closed");
}

static struct operand *operand_new(const char *start, const char *end, size_t offset)
{
    struct operand *operand = g_new0(struct operand, 1);
    const char *key_end = start;

    while (key_end < end && (g_ascii_isalnum(*key_end) || strchr("$#@._-", *key_end)))
        key_end++;

    const char *sign = key_end + strspn(key_end, " \t");
    if (key_end > start && sign < end && *sign == '=') {
        operand->key = g_ascii_strup(start, key_end - start);
        start = sign + 1;
    }
    operand->value = g_strstrip(g_strndup(start, (size_t)(end - start)));
    operand->offset = offset;
    return operand;
}

GPtrArray *operands_parse(const char *text, size_t *place, GError **error)
{
    g_autoptr(GPtrArray) operands = g_ptr_array_new_with_free_func(operand_free);
    const char *at = text;

    if (text[strspn(text, " \t")] == '\0')
        return g_steal_pointer(&operands);
    do {
        const char *start = at += strspn(at, " \t");

        if (!scan_operand(&at, error)) {
            if (place)
                *place = (size_t)(at - text);
            return NULL;
        }
        g_ptr_array_add(operands, operand_new(start, at, (size_t)(start - text)));
    } while (*at++ == ',');
    return g_steal_pointer(&operands);
}

char *operand_unquote(const char *value)
{
    const char *end = value[0] == '\'' ? closing_quote(value) : NULL;

    if (!end || end[1] != '\0')
        return g_strdup(value);

    GString *out = g_string_new(NULL);
    for (const char *at = value + 1; at < end; at += *at == '\'' ? 2 : 1)
        g_string_append_c(out, *at);
    return g_string_free(out, FALSE);
}

char *operand_quote(const char *value)
{
    if (!strpbrk(value, " \t,()'=") && !strstr(value, "/*"))
        return g_strdup(value);

    GString *out = g_string_new(value);
    g_string_replace(out, "'", "''", 0);
    g_string_prepend_c(out, '\'');
    return g_string_free(g_string_append_c(out, '\''), FALSE);
}

static bool add_items(GStrvBuilder *items, const char *list, GError **error)
{
    const char *at = list;

    do {
        const char *start = at;

        if (!scan_operand(&at, error))
            return false;

        g_autofree char *item = g_strstrip(g_strndup(start, (size_t)(at - start)));
        if (item[0] == '(' && g_str_has_suffix(item, ")")) {
            item[strlen(item) - 1] = '\0';
            if (!add_items(items, item + 1, error))
                return false;
        } else {
            g_autofree char *plain = operand_unquote(item);

            g_strv_builder_add(items, plain);
        }
    } while (*at++ == ',');
    return true;
}

GStrv operand_items(const char *value, GError **error)
{
    g_autoptr(GStrvBuilder) items = g_strv_builder_new();

    return add_items(items, value, error) ? g_strv_builder_end(items) : NULL;
}

char *operand_list(const char *const *items)
{
    if (items[0] && !items[1])
        return operand_quote(items[0]);

    GString *out = g_string_new("(");
    for (size_t i = 0; items[i]; i++) {
        g_autofree char *quoted = operand_quote(items[i]);

        g_string_append_printf(out, i > 0 ? ",%s" : "%s", quoted);
    }
    return g_string_free(g_string_append_c(out, ')'), FALSE);
}

bool operand_number(const char *item, long least, long most, long *number, GError **error)
{
    gint64 value;

    if (!g_ascii_string_to_signed(item, 10, least, most, &value, NULL))
        return fail(error, FANFOLD_INVALID, "expected a number from %ld to %ld", least, most);
    *number = (long)value;
    return true;
}

bool operand_flag(const char *item, bool *flag, GError **error)
{
    g_autofree char *choice = operand_choice(item, "YES|Y|NO|N", NULL);

    if (!choice)
        return fail(error, FANFOLD_INVALID, "expected YES or NO");
    *flag = choice[0] == 'Y';
    return true;
}

char *operand_choice(const char *item, const char *choices, GError **error)
{
    g_auto(GStrv) words = g_strsplit(choices, "|", -1);

    for (size_t i = 0; words[i]; i++)
        if (g_ascii_strcasecmp(item, words[i]) == 0)
            return g_strdup(words[i]);

    g_autofree char *list = g_strjoinv(", ", words);
    error_set(error, FANFOLD_INVALID, "expected one of %s", list);
    return NULL;
}
