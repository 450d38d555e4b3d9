/* The JCL symbols of a job while it is converted. */
#include "spool/jcl/convert/values.h"

#include "lib/operands.h"
#include "lib/symbols.h"

struct value {
    const char *text;
    struct place place;
    bool unused;
};

struct values {
    struct plan *plan;
    GHashTable *system;
    GPtrArray *levels;   /* the job's, then one for each procedure: a name to its struct value */
    GHashTable *exports; /* names, and perhaps "*" */
};

static GHashTable *level_at(const struct values *values, unsigned index)
{
    return values->levels->pdata[index];
}

static GHashTable *innermost(const struct values *values)
{
    return level_at(values, values->levels->len - 1);
}

static struct value *look_up(const struct values *values, const char *name)
{
    struct value *value = NULL;

    for (unsigned i = values->levels->len; !value && i-- > 0;)
        value = g_hash_table_lookup(level_at(values, i), name);
    return value;
}

const char *values_find(void *context, const char *name)
{
    struct values *values = context;
    struct value *value = look_up(values, name);

    if (!value)
        return g_hash_table_lookup(values->system, name);
    value->unused = false;
    return value->text;
}

static void export_value(struct values *values, const char *name)
{
    if (!g_hash_table_contains(values->exports, name) &&
        !g_hash_table_contains(values->exports, "*"))
        return;

    struct exported exported = {name, look_up(values, name) ? values_find(values, name) : NULL};
    g_array_append_val(values->plan->exports, exported);
}

static struct value *define(struct values *values, GHashTable *level, const char *name,
                            const char *text)
{
    struct value *value = g_new0(struct value, 1);

    value->text = plan_keep(values->plan, text);
    g_hash_table_insert(level, (char *)name, value);
    return value;
}

static void assign(struct values *values, GHashTable *level, const struct parameter *parameter,
                   bool must_be_used)
{
    g_autofree char *text = operand_unquote(parameter->value);

    if (!parameter->key || !is_jcl_name(parameter->key)) {
        parameter_refuse(values->plan, parameter,
                         "write NAME=value, where the name is 1 to 8 capitals, digits, @, # or $");
    } else if (g_str_equal(parameter->key, "SYSUID")) {
        parameter_refuse(values->plan, parameter, "SYSUID is the system's; choose another name");
    } else if (g_utf8_strlen(text, -1) > FANFOLD_JCL_SYMBOL_MOST_VALUE) {
        plan_error(values->plan, &parameter->place,
                   "IEF642I EXCESSIVE PARAMETER LENGTH: the value of %s passes the limit of 255 "
                   "characters; shorten it",
                   parameter->key);
    } else {
        struct value *value = define(values, level, parameter->key, text);
        value->place = parameter->place;
        value->unused = must_be_used;
        export_value(values, parameter->key);
    }
}

void values_set(struct values *values, const struct parameter *parameter)
{
    bool own = parameter->key && g_hash_table_contains(innermost(values), parameter->key);

    assign(values, own ? innermost(values) : level_at(values, 0), parameter, false);
}

void values_export(struct values *values, const struct parameter *symlist)
{
    g_auto(GStrv) names = parameter_items(values->plan, symlist, 0);

    for (unsigned i = 0; names[i]; i++) {
        if (is_jcl_name(names[i]) || g_str_equal(names[i], "*"))
            g_hash_table_add(values->exports, g_strdup(names[i]));
        else
            parameter_refuse(values->plan, symlist, "give * or the names of symbols, without &");
    }
}

void values_enter(struct values *values)
{
    g_ptr_array_add(values->levels, g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free));
}

void values_give(struct values *values, const struct parameter *parameter, bool is_default)
{
    if (!is_default || !parameter->key || !g_hash_table_contains(innermost(values), parameter->key))
        assign(values, innermost(values), parameter, !is_default);
}

void values_leave(struct values *values)
{
    g_autoptr(GHashTable) level = g_ptr_array_steal_index(values->levels, values->levels->len - 1);
    g_autoptr(GPtrArray) names = symbols_names(level);

    for (unsigned i = 0; i < names->len; i++) {
        const char *name = names->pdata[i];
        const struct value *value = g_hash_table_lookup(level, name);

        if (value->unused && values->plan->errors == 0)
            plan_error(values->plan, &value->place,
                       "IEFC657I THE SYMBOL %s WAS NOT USED: the procedure has no &%s; mend the "
                       "name, or take it out",
                       name, name);
        export_value(values, name);
    }
}

static void define_passed(void *name, void *text, void *context)
{
    struct values *values = context;
    const char *kept = plan_keep(values->plan, name);

    define(values, innermost(values), kept, text);
    g_hash_table_add(values->exports, g_strdup(name));
    export_value(values, kept);
}

struct values *values_new(struct plan *plan, GHashTable *passed, GHashTable *system)
{
    struct values *values = g_new0(struct values, 1);

    values->plan = plan;
    values->system = system;
    values->levels = g_ptr_array_new_with_free_func((GDestroyNotify)g_hash_table_unref);
    values->exports = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    values_enter(values);
    g_hash_table_foreach(passed, define_passed, values);
    return values;
}

void values_free(struct values *values)
{
    g_ptr_array_unref(values->levels);
    g_hash_table_unref(values->exports);
    g_free(values);
}
