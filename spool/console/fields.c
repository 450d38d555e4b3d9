/* Compares the items of a display with a command's filters. */
#include "spool/console/fields.h"

#include <string.h>

struct filter *filter_read(const struct operand *operand)
{
    g_autofree char *text = operand->key ? g_strconcat(operand->key, "=", operand->value, NULL)
                                         : g_strdup(operand->value);
    const char *keyword = text + (*text == '/');
    const char *sign = keyword + strcspn(keyword, "=<>!");
    bool negated = g_str_has_prefix(sign, "<>") || g_str_has_prefix(sign, "!=");

    if (!*sign || sign == keyword || (*sign == '!' && !negated))
        return NULL;

    struct filter *filter = g_new(struct filter, 1);
    *filter = (struct filter){g_ascii_strup(keyword, sign - keyword), negated ? '!' : *sign,
                              operand_unquote(sign + 1 + negated)};
    return filter;
}

void filter_free(struct filter *filter)
{
    g_free(filter->keyword);
    g_free(filter->value);
    g_free(filter);
}

static char *full_spelling(const char *spellings)
{
    return g_strndup(spellings, strcspn(spellings, "|"));
}

char *fields_spell(const char *word, const char *const *keywords)
{
    for (; *keywords; keywords++)
        if (word_is_among(word, *keywords))
            return full_spelling(*keywords);
    return NULL;
}

bool filter_check(struct filter *filter, const char *const *keywords, GError **error)
{
    char *full = fields_spell(filter->keyword, keywords);

    if (!full) {
        g_autoptr(GString) all = g_string_new(NULL);

        for (; *keywords; keywords++)
            g_string_append_printf(all, "%s%.*s", all->len ? ", " : "",
                                   (int)strcspn(*keywords, "|"), *keywords);
        return fail(error, FANFOLD_INVALID, "there is no filter %s; expected %s", filter->keyword,
                    all->str);
    }
    g_free(filter->keyword);
    filter->keyword = full;

    bool compares = filter->relation == '<' || filter->relation == '>';
    return !compares || g_ascii_string_to_unsigned(filter->value, 10, 0, UINT32_MAX, NULL, NULL) ||
           fail(error, FANFOLD_INVALID, "%s%c takes a whole number, not '%s'", filter->keyword,
                filter->relation, filter->value);
}

static const char *items_value(const GPtrArray *items, const char *keyword)
{
    size_t length = strlen(keyword);

    for (guint i = 0; i < items->len; i++) {
        const char *item = items->pdata[i];

        if (strncmp(item, keyword, length) == 0 && item[length] == '=')
            return item + length + 1;
    }
    return NULL;
}

static bool equals(const struct filter *filter, const char *value)
{
    g_autofree char *wanted = g_ascii_strup(filter->value, -1);
    g_autofree char *found = g_ascii_strup(value, -1);

    if (g_str_equal(filter->keyword, "QUEUE") && strchr(wanted, *found))
        return true;
    /* An age has a fraction, so that AGE>7 is exact. AGE=7 is all of that day. */
    if (word_is_among(filter->keyword, "AGE|HOURS"))
        found[strcspn(found, ".")] = 0;
    return g_pattern_match_simple(wanted, found) ||
           (word_is_among(wanted, "Y|N") && word_is_among(found, "YES|NO") && *wanted == *found);
}

static bool passes(const struct filter *filter, const char *value)
{
    switch (filter->relation) {
    case '<':
        return g_ascii_strtod(value, NULL) < g_ascii_strtod(filter->value, NULL);
    case '>':
        return g_ascii_strtod(value, NULL) > g_ascii_strtod(filter->value, NULL);
    default:
        return equals(filter, value) == (filter->relation == '=');
    }
}

bool filters_pass(const GPtrArray *filters, const GPtrArray *items)
{
    for (guint i = 0; i < filters->len; i++) {
        const struct filter *filter = filters->pdata[i];

        if (!passes(filter, items_value(items, filter->keyword) ?: ""))
            return false;
    }
    return true;
}
