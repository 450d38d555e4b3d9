/* The names of the PDFs, from the OUTNAME template. */
#include "drivers/virtual/names.h"

#include "lib/name-template.h"

#include <string.h>

#define EXTENSION ".pdf"

#define JOB(member) .offset = offsetof(struct fsi_separator_data, member)

/* A value is the time in a format, or an attribute, or failing those a text of the job's. */
struct field {
    const char *name;
    const char *time_format;
    const char *attribute;
    int offset;
};

enum {
    NO_TEXT = -1
};

/* NAMES_FIELDS lists these. */
static const struct field fields[] = {
    {"jobname", JOB(job_name)},
    {"jobid", JOB(job_id)},
    {"originid", .attribute = "ORIGINID", JOB(job_id)},
    {"class", JOB(sysout_class)},
    {"owner", JOB(owner)},
    {"programmer", JOB(programmer)},
    {"room", .attribute = "ROOM", JOB(room)},
    {"system", JOB(system)},
    {"dest", JOB(destination)},
    {"step", JOB(step)},
    {"ddname", JOB(ddname)},
    {"group", JOB(group)},
    {"printer", JOB(device)},
    {"forms", .attribute = "FORMS", .offset = NO_TEXT},
    {"title", .attribute = "TITLE", JOB(job_name)},
    {"date", .time_format = "%Y-%m-%d"},
    {"time", .time_format = "%H%M%S"},
};

/* The field whose name and closing brace begin `text`, or NULL. */
static const struct field *field_at(const char *text)
{
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++) {
        const size_t length = strlen(fields[i].name);

        if (g_ascii_strncasecmp(text, fields[i].name, length) == 0 && text[length] == '}')
            return &fields[i];
    }
    return NULL;
}

static bool is_counter(const char *text)
{
    return g_ascii_strncasecmp(text, "{n}", 3) == 0;
}

static char *value_of(const struct field *field, const struct fanfold_group *group, GDateTime *now)
{
    const char *value = field->attribute ? fanfold_attrs_get(group->attrs, field->attribute) : NULL;

    if (field->time_format)
        return g_date_time_format(now, field->time_format);
    if (!value && field->offset != NO_TEXT)
        value = G_STRUCT_MEMBER(const char *, group->job, field->offset);
    return g_strstrip(g_utf8_make_valid(value ? value : "", -1));
}

/* A job's text can make no folder, no hidden file and nothing that looks like an option. */
static void append_safely(GString *name, const char *value, size_t room)
{
    const size_t start = name->len;

    for (const char *at = value; *at; at = g_utf8_next_char(at)) {
        const bool is_safe =
            g_unichar_isalnum(g_utf8_get_char(at)) || strchr("$#@", *at) ||
            (at > value && strchr(".-", *at) && !strchr("._-", name->str[name->len - 1]));
        const size_t length = is_safe ? (size_t)(g_utf8_next_char(at) - at) : 1;

        if (name->len - start + length > room)
            break;
        g_string_append_len(name, is_safe ? at : "_", (gssize)length);
    }
    if (name->len == start)
        g_string_append_c(name, '_');
}

char *names_fill(const char *template, const struct fanfold_group *group)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    const size_t room = name_template_room(template);
    GString *name = g_string_new(NULL);

    for (const char *at = template; *at; at++) {
        const struct field *field = *at == '{' ? field_at(at + 1) : NULL;

        if (field) {
            g_autofree char *value = value_of(field, group, now);

            append_safely(name, value, room);
            at += strlen(field->name) + 1;
        } else if (is_counter(at)) {
            g_string_append(name, "{n}");
            at += 2;
        } else {
            g_string_append_c(name, *at);
        }
    }
    return g_string_free(name, FALSE);
}

char *names_try(const char *filled, unsigned n, bool incomplete)
{
    GString *name = g_string_new(filled);
    g_autofree char *number = g_strdup_printf("%u", n);
    const char *extension = strrchr(filled, '.');

    if (extension && g_ascii_strcasecmp(extension, EXTENSION) == 0)
        g_string_truncate(name, extension - filled);
    else
        extension = EXTENSION;
    if (g_string_replace(name, "{n}", number, 0) == 0 && n > 1)
        g_string_append_printf(name, ".%u", n);
    g_string_append_printf(name, "%s%s", incomplete ? ".incomplete" : "", extension);
    return g_string_free(name, FALSE);
}
