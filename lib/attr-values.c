/* Checks a value against its row of the attribute table, and spells it the standard way. */
#include "lib/attr-table.h"
#include "lib/codepage.h"
#include "lib/operands.h"
#include "lib/paper-size.h"

#include <stdlib.h>
#include <string.h>

typedef char *item_check(const struct item_rule *rule, const char *item, GError **error);

static char *check_number(const struct item_rule *rule, const char *item, GError **error)
{
    long number;

    if (!operand_number(item, rule->least, rule->most, &number, error))
        return NULL;
    return g_strdup_printf("%ld", number);
}

static char *check_name(const struct item_rule *rule, const char *item, GError **error)
{
    const char *others = rule->type == ITEM_WORD ? "$#@.:-_" : "$#@";
    long length = 0;

    while (item[length] && (g_ascii_isalnum(item[length]) || strchr(others, item[length])))
        length++;
    if (item[length] == '\0' && length >= rule->least && length <= rule->most)
        return g_ascii_strup(item, -1);
    error_set(error, FANFOLD_INVALID, "expected a name of 1 to %ld letters, digits or %s",
              rule->most, others);
    return NULL;
}

static char *check_text(const struct item_rule *rule, const char *item, GError **error)
{
    if (g_utf8_strlen(item, -1) <= rule->most)
        return g_strdup(item);
    error_set(error, FANFOLD_INVALID, "expected at most %ld characters", rule->most);
    return NULL;
}

static char *check_choice(const struct item_rule *rule, const char *item, GError **error)
{
    return operand_choice(item, rule->choices, error);
}

static char *check_flag(const struct item_rule *rule, const char *item, GError **error)
{
    bool flag;

    return operand_flag(item, &flag, error) ? g_strdup(flag ? "YES" : "NO") : NULL;
}

static char *check_class(const struct item_rule *rule, const char *item, GError **error)
{
    if (g_ascii_isalnum(item[0]) && item[1] == '\0')
        return g_ascii_strup(item, -1);
    error_set(error, FANFOLD_INVALID, "expected one letter or digit");
    return NULL;
}

static char *check_length(const struct item_rule *rule, const char *item, GError **error)
{
    float points;

    return paper_length(item, &points, error) ? g_ascii_strup(item, -1) : NULL;
}

static char *check_codepage(const struct item_rule *rule, const char *item, GError **error)
{
    const struct codepage *codepage = codepage_find(item, error);

    return codepage ? g_strdup(codepage_name(codepage)) : NULL;
}

static item_check *const item_checks[] = {
    [ITEM_NUMBER] = check_number, [ITEM_NAME] = check_name,     [ITEM_WORD] = check_name,
    [ITEM_TEXT] = check_text,     [ITEM_CHOICE] = check_choice, [ITEM_FLAG] = check_flag,
    [ITEM_CLASS] = check_class,   [ITEM_LENGTH] = check_length, [ITEM_CODEPAGE] = check_codepage,
};

static GStrv split_value(const struct attr_rule *rule, const char *value, GError **error)
{
    if (rule->info.is_text) {
        GStrv items = g_new0(char *, 2);

        items[0] = g_strdup(value);
        return items;
    }

    GStrv items = operand_items(value, error);
    for (size_t count = items ? g_strv_length(items) : 0; count > 1 && !*items[count - 1]; count--)
        g_clear_pointer(&items[count - 1], g_free);
    return items;
}

static bool check_items(const struct attr_rule *rule, GStrv items, GError **error)
{
    const size_t count = g_strv_length(items);

    if (count > MAX(rule->most_items, 1))
        return fail(error, FANFOLD_INVALID, "too many values; expected %s", rule->info.syntax);
    for (size_t i = 0; i < count; i++) {
        const bool is_later = i > 0 && rule->items[1].type != ITEM_AS_BEFORE;
        const struct item_rule *item_rule = &rule->items[is_later];
        const bool may_be_left_out =
            count > 1 && (rule->form == FORM_LIST || (rule->form == FORM_COPIES && i == 0));

        if (*items[i] == '\0' && may_be_left_out)
            continue;

        char *checked = item_checks[item_rule->type](item_rule, items[i], error);
        if (!checked)
            return false;
        g_free(items[i]);
        items[i] = checked;
    }
    return true;
}

static char *spell_copies(const struct attr_rule *rule, GStrv items, GError **error)
{
    long sum = 0;

    for (size_t i = 1; items[i]; i++)
        sum += strtol(items[i], NULL, 10);
    if (sum > rule->items[0].most) {
        error_set(error, FANFOLD_INVALID, "the groups add up to more than %ld copies",
                  rule->items[0].most);
        return NULL;
    }

    g_autofree char *groups = g_strjoinv(",", items + 1);
    return g_strdup_printf("(%s,(%s))", items[0], groups);
}

static char *spell_paper_name(char *name, GError **error)
{
    float width, height;

    for (char *at = name; *at; at++)
        *at = g_ascii_toupper(*at);
    return paper_size_named(name, &width, &height, error) ? g_strdup(name) : NULL;
}

static char *spell(const struct attr_rule *rule, GStrv items, GError **error)
{
    if (rule->form == FORM_SIZE && !items[1])
        return spell_paper_name(items[0], error);
    if (!check_items(rule, items, error))
        return NULL;
    if (rule->form == FORM_COPIES && items[1])
        return spell_copies(rule, items, error);
    if (rule->most_items <= 1)
        return g_strdup(items[0]);

    /* A list of one keeps its parentheses if it is quoted, so that it reads back unquoted even
     * where no table is at hand. */
    g_autofree char *list = operand_list((const char *const *)items);
    return list[0] == '\'' ? g_strdup_printf("(%s)", list) : g_steal_pointer(&list);
}

char *attr_check(const struct attr_rule *rule, const char *value, GStrv *items, GError **error)
{
    g_auto(GStrv) split = split_value(rule, value, error);
    char *spelling = split ? spell(rule, split, error) : NULL;

    if (spelling)
        *items = g_steal_pointer(&split);
    else
        g_prefix_error(error, "%s=%.80s: ", rule->info.name, value);
    return spelling;
}
