/* A statement's parameters. */
#include "spool/jcl/convert/parameters.h"

#include "lib/operands.h"
#include "lib/text.h"

#define NO_LIMIT_MINUTES 1440
#define MOST_MINUTES 357912
#define MOST_KEYWORDS 512

GArray *parameters_new(void)
{
    return g_array_new(false, false, sizeof(struct parameter));
}

const struct parameter *parameters_get(GArray *list, const char *key)
{
    for (unsigned i = 0; i < list->len; i++)
        if (g_strcmp0(parameters_at(list, i)->key, key) == 0 && *parameters_at(list, i)->value)
            return parameters_at(list, i);
    return NULL;
}

const struct parameter *parameters_positional(GArray *list, unsigned index)
{
    if (index >= list->len || parameters_at(list, index)->key ||
        !*parameters_at(list, index)->value)
        return NULL;
    return parameters_at(list, index);
}

void parameters_remove(GArray *list, const char *key)
{
    for (unsigned i = list->len; i-- > 0;)
        if (g_strcmp0(parameters_at(list, i)->key, key) == 0)
            g_array_remove_index(list, i);
}

void parameters_put(GArray *list, const struct parameter *parameter)
{
    unsigned keywords = 0;

    parameters_remove(list, parameter->key);
    for (unsigned i = 0; i < list->len; i++)
        keywords += parameters_at(list, i)->key != NULL;
    /* Most of them are unknown by then, which is an error already. More would only take time. */
    if (keywords < MOST_KEYWORDS)
        g_array_insert_vals(list, parameter->key ? list->len : 0, parameter, 1);
}

static int index_among(const char *word, const char *words)
{
    size_t length = strlen(word);

    for (int index = 0; *words; index++) {
        size_t size = strcspn(words, " ");
        if (size == length && memcmp(words, word, size) == 0)
            return index;
        words += size + (words[size] == ' ');
    }
    return -1;
}

bool is_among(const char *word, const char *words)
{
    return index_among(word, words) >= 0;
}

bool is_jcl_name(const char *text)
{
    return text_is_name(text, 8) && !strpbrk(text, "abcdefghijklmnopqrstuvwxyz");
}

bool parameter_refuse(struct plan *plan, const struct parameter *parameter, const char *mend)
{
    const char *ampersand = strchr(parameter->value, '&');

    return plan_error(plan, &parameter->place, "IEFC632I FORMAT ERROR IN %s%s%.80s: %s%s",
                      parameter->key ? parameter->key : "", parameter->key ? "=" : "",
                      parameter->value, mend,
                      ampersand && ampersand[1] != '&'
                          ? " (a symbol in it has no value: SET it, or pass it with --symbol)"
                          : "");
}

bool parameter_unknown(struct plan *plan, const struct parameter *parameter, const char *keywords,
                       bool attributes)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) words = g_strsplit(keywords, " ", -1);

    if (!parameter->key)
        return plan_error(plan, &parameter->place,
                          "IEFC006I MISPLACED POSITIONAL PARAMETER %.80s: write it as "
                          "KEYWORD=value, or take it out",
                          parameter->value);

    g_strv_builder_addv(builder, (const char **)words);
    for (size_t i = 0; attributes && fanfold_attr_table(i); i++)
        g_strv_builder_add(builder, fanfold_attr_table(i)->name);
    g_auto(GStrv) choices = g_strv_builder_end(builder);
    const char *nearest = text_nearest(parameter->key, (const char *const *)choices);
    return plan_error(plan, &parameter->place, "IEFC630I UNIDENTIFIED KEYWORD %s: %s%s%s",
                      parameter->key,
                      nearest ? "did you mean " : "this statement has none such; take it out",
                      nearest ? nearest : "", nearest ? "?" : "");
}

GStrv parameter_items(struct plan *plan, const struct parameter *parameter, unsigned count)
{
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) items = operand_items(parameter->value, &error);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    if (items)
        g_strv_builder_addv(builder, (const char **)items);
    else
        parameter_refuse(plan, parameter, error->message);
    for (unsigned i = items ? g_strv_length(items) : 0; i < count; i++)
        g_strv_builder_add(builder, "");
    return g_strv_builder_end(builder);
}

bool parameter_number(struct plan *plan, const struct parameter *parameter, const char *text,
                      unsigned most, unsigned *number)
{
    guint64 value;

    if (!g_ascii_string_to_unsigned(text, 10, 0, most, &value, NULL)) {
        g_autofree char *mend = g_strdup_printf("give a number from 0 to %u", most);
        return parameter_refuse(plan, parameter, mend);
    }
    *number = (unsigned)value;
    return true;
}

int parameter_choice(struct plan *plan, const struct parameter *parameter, const char *text,
                     const char *choices)
{
    int index = index_among(text, choices);

    if (index < 0) {
        g_autoptr(GString) mend = g_string_new(choices);
        g_string_replace(mend, " ", ", ", 0);
        parameter_refuse(plan, parameter, g_string_prepend(mend, "give one of ")->str);
    }
    return index;
}

unsigned parameter_time(struct plan *plan, const struct parameter *parameter)
{
    g_auto(GStrv) items = parameter_items(plan, parameter, 2);
    unsigned minutes = 0, seconds = 0;

    if (is_among(items[0], "NOLIMIT MAXIMUM"))
        return 0;
    if (*items[0])
        parameter_number(plan, parameter, items[0], MOST_MINUTES, &minutes);
    if (*items[1])
        parameter_number(plan, parameter, items[1], 59, &seconds);
    return minutes == NO_LIMIT_MINUTES ? 0 : minutes * 60 + seconds;
}

char *parameter_text(const struct parameter *parameter)
{
    g_autofree char *unquoted = operand_unquote(parameter->value);
    GString *text = g_string_new(unquoted);

    g_string_replace(text, "&&", "&", 0);
    return g_string_free(text, false);
}

bool parameter_set_attribute(struct plan *plan, const struct parameter *parameter,
                             struct fanfold_attrs *attrs, const char *name, const char *value)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GString) text = g_string_new(value);

    g_string_replace(text, "&&", "&", 0);
    /* DEST=(node,user) is node.user. */
    if (g_str_equal(name, "DEST") && *value == '(' && g_str_has_suffix(value, ")")) {
        g_string_erase(g_string_truncate(text, text->len - 1), 0, 1);
        g_strdelimit(text->str, ",", '.');
    }
    return attrs_set_operand(attrs, name, text->str, &error) ||
           parameter_refuse(plan, parameter, error->message);
}
