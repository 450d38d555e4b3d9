#include "tools/fanfold/json.h"

#include "lib/text.h"

#include <inttypes.h>
#include <stdio.h>

static unsigned depth;
static bool needs_comma;

static void put_string(const char *text)
{
    g_autofree char *printable = text_printable(text, -1);

    putchar('"');
    for (const char *at = printable; *at; at++) {
        if (*at == '"' || *at == '\\')
            putchar('\\');
        putchar(*at);
    }
    putchar('"');
}

static void begin_value(const char *name)
{
    if (needs_comma)
        putchar(',');
    needs_comma = true;
    if (name) {
        put_string(name);
        putchar(':');
    }
}

void json_open(const char *name, char bracket)
{
    begin_value(name);
    putchar(bracket);
    needs_comma = false;
    depth++;
}

void json_close(char bracket)
{
    putchar(bracket);
    needs_comma = --depth > 0;
    if (depth == 0)
        putchar('\n');
}

void json_text(const char *name, const char *text)
{
    begin_value(name);
    if (text)
        put_string(text);
    else
        fputs("null", stdout);
}

void json_time(const char *name, int64_t microseconds)
{
    g_autoptr(GDateTime) epoch = g_date_time_new_from_unix_utc(0);
    g_autoptr(GDateTime) time = microseconds ? g_date_time_add(epoch, microseconds) : NULL;
    g_autofree char *text = time ? g_date_time_format_iso8601(time) : NULL;

    json_text(name, text);
}

void json_token(const char *name, const struct fanfold_token *token)
{
    char text[FANFOLD_TOKEN_TEXT_SIZE];

    if (token)
        fanfold_token_to_text(token, text);
    json_text(name, token ? text : NULL);
}

void json_attrs(const char *name, const struct fanfold_attrs *attrs)
{
    const char *keyword;

    json_open(name, '{');
    for (size_t i = 0; (keyword = fanfold_attrs_name(attrs, i)); i++)
        json_text(keyword, fanfold_attrs_get(attrs, keyword));
    json_close('}');
}

void json_number(const char *name, int64_t number)
{
    begin_value(name);
    printf("%" PRId64, number);
}

void json_count(const char *name, int64_t number)
{
    if (number)
        json_number(name, number);
    else
        json_text(name, NULL);
}

void json_flag(const char *name, bool flag)
{
    begin_value(name);
    fputs(flag ? "true" : "false", stdout);
}
