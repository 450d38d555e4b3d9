/* The grammar of operator commands. */
#include "spool/console/request.h"

#include "lib/text.h"

#include <string.h>

#define REPLY_WIDTH 79

char *request_squeeze(const char *text)
{
    GString *squeezed = g_string_new(NULL);
    bool quoted = false;

    for (; *text; text++) {
        quoted ^= *text == '\'';
        if (quoted || !g_ascii_isspace(*text))
            g_string_append_c(squeezed, *text);
    }
    return g_string_free(squeezed, false);
}

bool word_is_among(const char *word, const char *words)
{
    size_t length = strlen(word);

    for (const char *at = words;; at++) {
        const size_t span = strcspn(at, "|");

        if (span == length && g_ascii_strncasecmp(at, word, length) == 0)
            return true;
        at += span;
        if (!*at)
            return false;
    }
}

bool operand_is(const struct operand *operand, const char *words)
{
    return !operand->key && word_is_among(operand->value, words);
}

const char *request_match(const struct console_command *command, const char *text, char **object)
{
    g_auto(GStrv) verbs = g_strsplit(command->verbs, "|", -1);

    for (char **verb = verbs; *verb; verb++) {
        if (g_ascii_strncasecmp(text, *verb, strlen(*verb)) != 0)
            continue;

        const char *start = text + strlen(*verb);

        const char *end = start;
        while (g_ascii_isalpha(*end))
            end++;

        g_autofree char *word = *start == '\'' ? g_strdup("'") : g_ascii_strup(start, end - start);
        if (word_is_among(word, command->objects) && (*word || !*end || *end == ',')) {
            *object = g_steal_pointer(&word);
            return end;
        }
    }
    return NULL;
}

bool request_read(struct console_request *request, const char *rest, GError **error)
{
    /* The subscript reads as the first operand, even if it is empty. */
    request->operands = operands_parse(*rest ? rest : ",", NULL, error);
    if (!request->operands)
        return false;

    const struct operand *first = request->operands->pdata[0];
    if (first->key)
        return request_refuse(request, first, error);
    if (*first->value) {
        g_auto(GStrv) items = operand_items(first->value, error);
        if (!items)
            return false;

        g_autofree char *joined = g_strjoinv(",", items);
        request->subscript = g_ascii_strup(joined, -1);
    }
    g_ptr_array_remove_range(request->operands, 0, *rest ? 1 : 2);
    return true;
}

void request_clear(struct console_request *request)
{
    g_clear_pointer(&request->object, g_free);
    g_clear_pointer(&request->subscript, g_free);
    g_clear_pointer(&request->operands, g_ptr_array_unref);
}

void request_reply(const struct console_request *request, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *printable = text_printable(text, -1);
    request->line(request->context, printable);
}

void request_reply_items(const struct console_request *request, const char *heading,
                         const GPtrArray *items)
{
    g_autoptr(GString) line = g_string_new(NULL);

    for (guint i = 0; i < items->len; i++) {
        const char *item = items->pdata[i];

        if (line->len > 0 && strlen(heading) + line->len + strlen(item) + 2 > REPLY_WIDTH) {
            request_reply(request, "%s %s", heading, line->str);
            g_string_truncate(line, 0);
        }
        g_string_append(g_string_append(line, item), i + 1 < items->len ? "," : "");
    }
    request_reply(request, "%s %s", heading, line->str);
}

void items_add(GPtrArray *items, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_ptr_array_add(items, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

bool request_refuse(const struct console_request *request, const struct operand *operand,
                    GError **error)
{
    return fail(error, FANFOLD_INVALID, "'%s%s%s' is not understood; expected %s",
                operand->key ?: "", operand->key ? "=" : "", operand->value,
                request->command->usage);
}
