/* A job's library members. */
#include "spool/jcl/convert/members.h"

#include "spool/jcl/convert/interpret.h"

struct members {
    const struct conversion *conversion;
    struct plan *plan;
    GHashTable *sources; /* a member's name to its struct source */
    GPtrArray *jcllib;   /* or NULL */
};

struct members *members_new(const struct conversion *conversion, struct plan *plan)
{
    struct members *members = g_new(struct members, 1);

    *members = (struct members){
        conversion, plan,
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)source_free)};
    return members;
}

void members_free(struct members *members)
{
    g_hash_table_unref(members->sources);
    g_clear_pointer(&members->jcllib, g_ptr_array_unref);
    g_free(members);
}

const struct source *members_find(struct members *members, const struct parameter *name,
                                  const char *kind)
{
    const struct conversion *conversion = members->conversion;
    struct source *source = g_hash_table_lookup(members->sources, name->value);
    g_autoptr(GError) error = NULL;
    struct member member;

    if (!is_jcl_name(name->value)) {
        parameter_refuse(members->plan, name,
                         "a member's name is 1 to 8 capitals, digits, @, # or $");
        return NULL;
    }
    if (!source) {
        if (!conversion->find_member(conversion->context,
                                     members->jcllib ? (const char **)members->jcllib->pdata : NULL,
                                     members->plan->proclib, name->value, &member, &error)) {
            plan_error(members->plan, &name->place, "IEFC612I %s %s WAS NOT FOUND: %s", kind,
                       name->value, error->message);
            return NULL;
        }

        g_autofree char *title = g_strdup_printf("%s(%s)", member.library, name->value);
        members->plan->bytes += strlen(member.text);
        source = source_read_member(title, member.text);
        g_hash_table_insert(members->sources, (char *)name->value, source);
    }
    return source;
}

void members_read_jcllib(struct members *members, struct reading *reading)
{
    g_autoptr(GArray) parameters = reading_parameters(reading, true);
    const struct parameter *order = parameters_get(parameters, "ORDER");

    if (members->jcllib || members->plan->steps->len > 0) {
        reading_refuse(reading,
                       "IEFC019I MISPLACED JCLLIB STATEMENT: give one, before the first EXEC");
        return;
    }
    if (!order) {
        reading_refuse(reading, "IEFC632I JCLLIB NAMES NO LIBRARY: add ORDER=(library,...)");
        return;
    }

    g_auto(GStrv) names = parameter_items(members->plan, order, 0);
    members->jcllib = g_ptr_array_new_null_terminated(1, g_free, true);
    for (unsigned i = 0; names[i]; i++) {
        char *path = dataset_path(names[i]);
        if (path)
            g_ptr_array_add(members->jcllib, path);
        else
            parameter_refuse(members->plan, order,
                             "give the names of data sets, such as MY.PROCLIB");
    }
}
