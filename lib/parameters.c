#include "lib/parameters.h"

#include "lib/name-template.h"
#include "lib/operands.h"
#include "lib/text.h"

#include <string.h>

const struct fanfold_parameter *parameters_find(const struct fanfold_parameter *table,
                                                const char *name)
{
    for (; table && table->name; table++)
        if (g_ascii_strcasecmp(table->name, name) == 0)
            return table;
    return NULL;
}

static char *absolute_path(const char *path, const char *folder, GError **error)
{
    if (*path == '\0') {
        error_set(error, FANFOLD_INVALID, "expected a path");
        return NULL;
    }
    if (g_str_has_prefix(path, "~/"))
        return g_canonicalize_filename(path + 2, g_get_home_dir());
    return g_canonicalize_filename(path, folder);
}

static char *check_item(const struct fanfold_parameter *parameter, const char *item,
                        const char *folder, GError **error)
{
    const char *choices = parameter->choices ? parameter->choices : "";
    long number;
    bool flag;

    switch (parameter->type) {
    case FANFOLD_PARAMETER_NUMBER:
        return operand_number(item, parameter->least, parameter->most, &number, error)
                   ? g_strdup_printf("%ld", number)
                   : NULL;
    case FANFOLD_PARAMETER_FLAG:
        return operand_flag(item, &flag, error) ? g_strdup(flag ? "YES" : "NO") : NULL;
    case FANFOLD_PARAMETER_CHOICE:
        return operand_choice(item, choices, error);
    case FANFOLD_PARAMETER_PATH:
        return absolute_path(item, folder, error);
    case FANFOLD_PARAMETER_TEMPLATE:
        return name_template_check(item, choices, error) ? g_strdup(item) : NULL;
    default:
        return g_strdup(item);
    }
}

static char *check_value(const struct fanfold_parameter *parameter, const char *value,
                         const char *folder, GError **error)
{
    const bool may_be_list =
        parameter->type == FANFOLD_PARAMETER_TEXT || parameter->type == FANFOLD_PARAMETER_PATH;

    if (!may_be_list || value[0] != '(') {
        g_autofree char *item = operand_unquote(value);

        return check_item(parameter, item, folder, error);
    }

    g_auto(GStrv) items = operand_items(value, error);
    if (!items)
        return NULL;
    for (size_t i = 0; items[i]; i++) {
        char *checked = check_item(parameter, items[i], folder, error);

        if (!checked)
            return NULL;
        g_free(items[i]);
        items[i] = checked;
    }
    return items[1] ? operand_list((const char *const *)items) : g_strdup(items[0]);
}

bool parameters_set(struct fanfold_attrs *values, const struct fanfold_parameter *parameter,
                    const char *value, const char *folder, GError **error)
{
    g_autofree char *checked = check_value(parameter, value, folder, error);

    if (checked)
        return succeeded(fanfold_attrs_set_plain(values, parameter->name, checked), error);
    g_prefix_error(error, "%s=%s: ", parameter->name,
                   parameter->flags & FANFOLD_PARAMETER_SECRET ? "..." : value);
    return false;
}

bool parameters_finish(struct fanfold_attrs *values, const struct fanfold_parameter *table,
                       GError **error)
{
    for (; table && table->name; table++) {
        if (fanfold_attrs_get(values, table->name))
            continue;
        if (table->flags & FANFOLD_PARAMETER_REQUIRED)
            return fail(error, FANFOLD_INVALID, "%s= is needed: %s", table->name,
                        table->help ? table->help : "it has no default");
        if (table->preset && !parameters_set(values, table, table->preset, NULL, error))
            return false;
    }
    return true;
}

bool parameters_refuse(const struct fanfold_parameter *table, const char *name, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    for (; table && table->name; table++)
        g_strv_builder_add(builder, table->name);

    g_auto(GStrv) names = g_strv_builder_end(builder);
    const char *nearest = text_nearest(name, (const char *const *)names);
    if (nearest)
        return fail(error, FANFOLD_INVALID, "unknown keyword %s; did you mean %s?", name, nearest);

    g_autofree char *list = g_strjoinv(", ", names);
    return fail(error, FANFOLD_INVALID, "unknown keyword %s; the keywords are %s", name,
                *list ? list : "none");
}
