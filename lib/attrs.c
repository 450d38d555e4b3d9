/* A set of attributes, sorted by name. */
#include "lib/attr-table.h"
#include "lib/operands.h"
#include "lib/text.h"

#include <limits.h>
#include <string.h>

#define MOST_OTHER_KEYWORDS 256
#define MOST_NAME_BYTES 32
#define MOST_VALUE_BYTES 16384

struct attr {
    char *name, *value;
    GStrv items; /* NULL if the value is its only item */
};

struct fanfold_attrs {
    GArray *list;
};

static void attr_clear(void *data)
{
    struct attr *attr = data;

    g_free(attr->name);
    g_free(attr->value);
    g_strfreev(attr->items);
}

static struct attr *attr_at(const struct fanfold_attrs *attrs, size_t index)
{
    return attrs && index < attrs->list->len ? &g_array_index(attrs->list, struct attr, index)
                                             : NULL;
}

/* The attribute, or NULL; and in `*index` where it is or belongs. */
static struct attr *locate(const struct fanfold_attrs *attrs, const char *name, unsigned *index)
{
    unsigned low = 0, high = attrs ? attrs->list->len : 0;

    while (low < high) {
        *index = (low + high) / 2;

        const int order = g_ascii_strcasecmp(name, attr_at(attrs, *index)->name);
        if (order == 0)
            return attr_at(attrs, *index);
        if (order < 0)
            high = *index;
        else
            low = *index + 1;
    }
    *index = low;
    return NULL;
}

static const struct attr *find(const struct fanfold_attrs *attrs, const char *name)
{
    unsigned index;

    return locate(attrs, name, &index);
}

/* Takes over `value` and `items`. A NULL value removes the attribute. */
static void store(struct fanfold_attrs *attrs, const char *name, char *value, GStrv items)
{
    const struct attr attr = {value ? g_ascii_strup(name, -1) : NULL, value, items};
    unsigned index;

    if (locate(attrs, name, &index))
        g_array_remove_index(attrs->list, index);
    if (value)
        g_array_insert_vals(attrs->list, index, &attr, 1);
}

struct fanfold_attrs *fanfold_attrs_new(void)
{
    struct fanfold_attrs *attrs = g_new(struct fanfold_attrs, 1);

    attrs->list = g_array_new(FALSE, FALSE, sizeof(struct attr));
    g_array_set_clear_func(attrs->list, attr_clear);
    return attrs;
}

struct fanfold_attrs *fanfold_attrs_copy(const struct fanfold_attrs *attrs)
{
    struct fanfold_attrs *copy = fanfold_attrs_new();

    fanfold_attrs_fill(copy, attrs);
    return copy;
}

void fanfold_attrs_free(struct fanfold_attrs *attrs)
{
    if (!attrs)
        return;
    g_array_unref(attrs->list);
    g_free(attrs);
}

/* Only keywords that the table lacks count, so that there is always room for CLASS and its like. */
static bool has_room_for(const struct fanfold_attrs *attrs, const char *name)
{
    const struct attr *attr;
    unsigned others = 0;

    if (attrs->list->len < MOST_OTHER_KEYWORDS || find(attrs, name) || attr_rule_find(name))
        return true;
    for (size_t i = 0; (attr = attr_at(attrs, i)); i++)
        others += !attr_rule_find(attr->name);
    return others < MOST_OTHER_KEYWORDS;
}

static bool check_room(const struct fanfold_attrs *attrs, const char *name, const char *value,
                       GError **error)
{
    const size_t length = strspn(name, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "$#@._-");

    if (length == 0 || length > MOST_NAME_BYTES || name[length] != '\0')
        return fail(error, FANFOLD_INVALID, "a keyword is 1 to %d letters and digits",
                    MOST_NAME_BYTES);
    if (strlen(value) > MOST_VALUE_BYTES)
        return fail(error, FANFOLD_LIMIT, "%s is longer than %d bytes", name, MOST_VALUE_BYTES);
    if (!has_room_for(attrs, name))
        return fail(error, FANFOLD_LIMIT, "more than %d attributes besides the standard ones",
                    MOST_OTHER_KEYWORDS);
    for (const char *at = value; *at; at++)
        if (g_ascii_iscntrl(*at))
            return fail(error, FANFOLD_INVALID, "%s has a control character in it", name);
    return true;
}

static bool check_printable(const char *name, const char *value, GError **error)
{
    g_autofree char *printable = text_printable(value, -1);

    if (strcmp(printable, value) != 0)
        return fail(error, FANFOLD_INVALID, "%s is not printable UTF-8", name);
    return true;
}

enum fanfold_result fanfold_attrs_set_plain(struct fanfold_attrs *attrs, const char *name,
                                            const char *value)
{
    g_autoptr(GError) error = NULL;

    if (value && !check_room(attrs, name, value, &error))
        return error_result(error);

    const struct attr_rule *rule = value && value[0] == '(' ? attr_rule_find(name) : NULL;
    const bool is_list = value && value[0] == '(' && !(rule && rule->most_items <= 1);
    store(attrs, name, g_strdup(value), is_list ? operand_items(value, NULL) : NULL);
    return FANFOLD_OK;
}

enum fanfold_result fanfold_attrs_set_any(struct fanfold_attrs *attrs, const char *name,
                                          const char *value)
{
    const struct attr_rule *rule = attr_rule_find(name);
    g_autoptr(GError) error = NULL;
    GStrv items = NULL;

    if (value && !(check_room(attrs, name, value, &error) && check_printable(name, value, &error)))
        return error_result(error);
    if (!rule || !value)
        return fanfold_attrs_set_plain(attrs, name, value);

    char *spelling = attr_check(rule, value, &items, &error);
    if (!spelling)
        return fanfold_fail(FANFOLD_INVALID, "%s", error->message);
    store(attrs, name, spelling, items);
    return FANFOLD_OK;
}

enum fanfold_result fanfold_attrs_set(struct fanfold_attrs *attrs, const char *name,
                                      const char *value)
{
    if (attr_rule_find(name) || (!value && find(attrs, name)))
        return fanfold_attrs_set_any(attrs, name, value);

    g_autofree const char **names = g_new0(const char *, attr_rule_count + 1);
    for (size_t i = 0; i < attr_rule_count; i++)
        names[i] = attr_rules[i].info.name;

    const char *nearest = text_nearest(name, names);
    if (nearest)
        return fanfold_fail(FANFOLD_NOT_FOUND, "unknown keyword %s; did you mean %s?", name,
                            nearest);
    return fanfold_fail(FANFOLD_NOT_FOUND, "unknown keyword %s", name);
}

void fanfold_attrs_fill(struct fanfold_attrs *attrs, const struct fanfold_attrs *defaults)
{
    const struct attr *attr;

    for (size_t i = 0; (attr = attr_at(defaults, i)); i++)
        if (!find(attrs, attr->name))
            store(attrs, attr->name, g_strdup(attr->value), g_strdupv(attr->items));
}

const char *fanfold_attrs_get(const struct fanfold_attrs *attrs, const char *name)
{
    const struct attr *attr = find(attrs, name);

    return attr ? attr->value : NULL;
}

const char *fanfold_attrs_item(const struct fanfold_attrs *attrs, const char *name, size_t index)
{
    const struct attr *attr = find(attrs, name);

    if (!attr)
        return NULL;
    if (!attr->items)
        return index == 0 ? attr->value : NULL;
    return index < g_strv_length(attr->items) ? attr->items[index] : NULL;
}

long fanfold_attrs_number(const struct fanfold_attrs *attrs, const char *name, long otherwise)
{
    const char *item = fanfold_attrs_item(attrs, name, 0);
    long number;

    return item && operand_number(item, LONG_MIN, LONG_MAX, &number, NULL) ? number : otherwise;
}

bool fanfold_attrs_flag(const struct fanfold_attrs *attrs, const char *name, bool otherwise)
{
    const char *item = fanfold_attrs_item(attrs, name, 0);
    bool flag;

    return item && operand_flag(item, &flag, NULL) ? flag : otherwise;
}

const char *fanfold_attrs_name(const struct fanfold_attrs *attrs, size_t index)
{
    const struct attr *attr = attr_at(attrs, index);

    return attr ? attr->name : NULL;
}
