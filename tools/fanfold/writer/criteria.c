/* Reads and shows the writer's selection. */
#include "tools/fanfold/writer/criteria.h"

#include "lib/text-file.h"

static const struct {
    const char *keyword;
    size_t offset;
} criteria[] = {
    {"CLASS", offsetof(struct fanfold_filter, sysout_class)},
    {"JOB", offsetof(struct fanfold_filter, job_id)},
    {"JOBNAME", offsetof(struct fanfold_filter, job_name)},
    {"OWNER", offsetof(struct fanfold_filter, owner)},
    {"DEST", offsetof(struct fanfold_filter, dest)},
    {"FORMS", offsetof(struct fanfold_filter, forms)},
    {"WRITER", offsetof(struct fanfold_filter, writer)},
};

#define VALUE(filter, index) G_STRUCT_MEMBER(char *, filter, criteria[index].offset)

static void set(struct fanfold_filter *filter, size_t index, const char *value)
{
    g_free(VALUE(filter, index));
    VALUE(filter, index) = value && *value ? g_strdup(value) : NULL;
}

static bool read_line(struct fanfold_filter *filter, char *line)
{
    char *value = strchr(line, '=');

    if (!value)
        return false;
    *value++ = '\0';
    for (size_t i = 0; i < G_N_ELEMENTS(criteria); i++) {
        if (g_ascii_strcasecmp(g_strstrip(line), criteria[i].keyword) == 0) {
            set(filter, i, g_strstrip(g_strdelimit(value, "()'\"", ' ')));
            return !strchr(value, '=');
        }
    }
    return false;
}

static bool read_file(struct fanfold_filter *filter, const char *path, GError **error)
{
    g_auto(GStrv) lines = text_file_lines(path, error);

    for (size_t i = 0; lines && lines[i]; i++) {
        char *line = g_strstrip(lines[i]);
        char *comment = strstr(line, " #"); /* with no blank before it, # may be part of a name */

        if (comment)
            *comment = '\0';
        if (*line && *line != '#' && !read_line(filter, line))
            return fail(error, FANFOLD_INVALID,
                        "%s, line %zu: expected one of CLASS=, JOB=, JOBNAME=, OWNER=, DEST=, "
                        "FORMS= and WRITER= on each line",
                        path, i + 1);
    }
    return lines;
}

/* JES writes a class list with no commas: XYZ. */
static bool part_classes(struct fanfold_filter *filter, GError **error)
{
    g_autoptr(GString) list = g_string_new(NULL);

    for (const char *at = filter->sysout_class; at && *at; at++) {
        if (g_ascii_isalnum(*at) || *at == '*')
            g_string_append_printf(list, "%s%c", list->len ? "," : "", g_ascii_toupper(*at));
        else if (*at != ',' && *at != ' ')
            return fail(error, FANFOLD_INVALID, "%s: classes are A to Z and 0 to 9, or * for all",
                        filter->sysout_class);
    }
    set(filter, 0, list->str);
    return true;
}

bool criteria_read(struct fanfold_filter *filter, const struct fanfold_filter *options,
                   const char *path, GError **error)
{
    g_auto(Filter) fresh = {sizeof fresh};

    for (size_t i = 0; i < G_N_ELEMENTS(criteria); i++)
        set(&fresh, i, VALUE(options, i));
    if ((path && !read_file(&fresh, path, error)) || !part_classes(&fresh, error))
        return false;

    const struct fanfold_filter before = *filter;
    *filter = fresh;
    fresh = before;
    return true;
}

char *criteria_describe(const struct fanfold_filter *filter)
{
    GString *text = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(criteria); i++)
        if (VALUE(filter, i))
            g_string_append_printf(text, "%s%s=%s", text->len ? " " : "", criteria[i].keyword,
                                   VALUE(filter, i));
    return g_string_free(text, FALSE);
}
