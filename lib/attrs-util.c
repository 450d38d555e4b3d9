#include "lib/attrs.h"

#include "lib/operands.h"
#include "lib/paper-size.h"

#include <string.h>

typedef enum fanfold_result attr_setter(struct fanfold_attrs *attrs, const char *name,
                                        const char *value);

char *attrs_to_text(const struct fanfold_attrs *attrs)
{
    GString *text = g_string_new(NULL);
    const char *name;

    for (size_t i = 0; (name = fanfold_attrs_name(attrs, i)); i++) {
        g_string_append_c(g_string_append(text, name), '=');
        g_string_append_c(g_string_append(text, fanfold_attrs_get(attrs, name)), '\n');
    }
    return g_string_free(text, FALSE);
}

static bool read_lines(struct fanfold_attrs *attrs, const char *text, attr_setter *set,
                       GError **error)
{
    g_autofree char *copy = g_strdup(text ? text : "");
    char *rest = copy, *line;

    while ((line = strsep(&rest, "\n"))) {
        char *sign = strchr(line, '=');

        if (*line == '\0')
            continue;
        if (!sign)
            return fail(error, FANFOLD_INVALID, "an attribute has no value");
        *sign = '\0';
        if (!succeeded(set(attrs, line, sign + 1), error))
            return false;
    }
    return true;
}

struct fanfold_attrs *attrs_from_text(const char *text, GError **error)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();

    return read_lines(attrs, text, fanfold_attrs_set_any, error) ? g_steal_pointer(&attrs) : NULL;
}

struct fanfold_attrs *attrs_from_plain_text(const char *text)
{
    struct fanfold_attrs *attrs = fanfold_attrs_new();

    read_lines(attrs, text, fanfold_attrs_set_plain, NULL);
    return attrs;
}

bool attrs_set_operand(struct fanfold_attrs *attrs, const char *name, const char *value,
                       GError **error)
{
    const struct fanfold_attr_info *info = fanfold_attr_find(name);
    g_autofree char *plain = info && info->is_text ? operand_unquote(value) : g_strdup(value);

    return succeeded(fanfold_attrs_set(attrs, name, plain), error);
}

const char *attrs_get_or(const struct fanfold_attrs *attrs, const char *name, const char *otherwise)
{
    const char *value = fanfold_attrs_get(attrs, name);

    return value ? value : otherwise;
}

bool attrs_is(const struct fanfold_attrs *attrs, const char *name, const char *value)
{
    return g_strcmp0(fanfold_attrs_item(attrs, name, 0), value) == 0;
}

bool attrs_need_page_mode(const struct fanfold_attrs *attrs)
{
    return attrs_is(attrs, "DATATYPE", "AFP") || attrs_is(attrs, "DATATYPE", "PDF") ||
           fanfold_attrs_get(attrs, "PAGEDEF") || fanfold_attrs_get(attrs, "FORMDEF");
}

bool attrs_want_3800(const struct fanfold_attrs *attrs)
{
    return attrs_need_page_mode(attrs) || fanfold_attrs_get(attrs, "CHARS") ||
           fanfold_attrs_get(attrs, "FLASH") || fanfold_attrs_get(attrs, "MODIFY") ||
           fanfold_attrs_item(attrs, "COPIES", 1) || attrs_is(attrs, "TRC", "YES") ||
           attrs_is(attrs, "BURST", "YES");
}

bool attrs_size(const struct fanfold_attrs *attrs, const char *name, float *width, float *height)
{
    const char *first = fanfold_attrs_item(attrs, name, 0);
    const char *second = fanfold_attrs_item(attrs, name, 1);

    if (!second)
        return first && paper_size_named(first, width, height, NULL);
    return paper_length(first, width, NULL) && paper_length(second, height, NULL);
}
