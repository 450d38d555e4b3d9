/* Checks and measures templates for file names. */
#include "lib/name-template.h"

#include "lib/text.h"

#include <string.h>

/* A file name has at most 255 bytes. This leaves room for a number and a long extension. */
#define LONGEST_NAME 225
#define LONGEST_VALUE 64
#define SHORTEST_VALUE 8

int name_template_room(const char *template)
{
    int room = LONGEST_NAME, values = 0;
    bool in_field = false;

    for (const char *at = template; *at; at++) {
        in_field |= *at == '{';
        values += *at == '{';
        room -= !in_field;
        in_field &= *at != '}';
    }
    return MIN(room / MAX(values, 1), LONGEST_VALUE);
}

bool name_stays_within(const char *path)
{
    g_auto(GStrv) steps = g_strsplit(path, "/", -1);

    return *path && !g_strv_contains((const char *const *)steps, "") &&
           !g_strv_contains((const char *const *)steps, "..");
}

/* `text` follows an opening brace. */
static bool check_field(const char *text, char **fields, GError **error)
{
    const size_t length = strcspn(text, "}");

    if (!text[length])
        return fail(error, FANFOLD_INVALID, "a { has no }");
    for (char **field = fields; *field; field++)
        if (strlen(*field) == length && g_ascii_strncasecmp(text, *field, length) == 0)
            return true;

    g_autofree char *name = text_printable(text, (gssize)length);
    g_autofree char *known = g_strjoinv("} {", fields);
    return fail(error, FANFOLD_INVALID, "{%s} is none of {%s}", name, known);
}

bool name_template_check(const char *template, const char *fields, GError **error)
{
    g_auto(GStrv) names = g_strsplit(fields, "|", -1);

    for (const char *at = strchr(template, '{'); at; at = strchr(at + 1, '{'))
        if (!check_field(at + 1, names, error))
            return false;
    if (!name_stays_within(template))
        return fail(error, FANFOLD_INVALID, "expected a relative file name with no .. in it");
    if (name_template_room(template) < SHORTEST_VALUE)
        return fail(error, FANFOLD_INVALID, "it is too long for a file name; shorten it");
    return true;
}
