/* Reads a small text file however its editor saved it. */
#include "lib/text-file.h"

#include "lib/codepage.h"
#include "lib/io.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define END_OF_FILE '\x1A'

/* NULL if it is not text. */
static char *to_utf8(const char *data, size_t size)
{
    if (g_str_has_prefix(data, "\xFF\xFE") || g_str_has_prefix(data, "\xFE\xFF"))
        return g_convert(data, size, "UTF-8", "UTF-16", NULL, NULL, NULL);

    const struct codepage *windows = codepage_find("WINDOWS-1252", NULL);
    if (!windows || memchr(data, 0, size))
        return NULL;

    /* Only what is not UTF-8 is taken as Windows-1252, so one stray byte spoils nothing else. */
    GString *text = g_string_new(NULL);
    const char *rest = data + (g_str_has_prefix(data, BYTE_ORDER_MARK) ? 3 : 0), *stray;
    for (; !g_utf8_validate(rest, -1, &stray); rest = stray + 1) {
        g_string_append_len(text, rest, stray - rest);
        codepage_decode(windows, (const uint8_t *)stray, 1, text);
    }
    return g_string_free(g_string_append(text, rest), FALSE);
}

static GStrv split_lines(const char *text)
{
    g_autoptr(GStrvBuilder) lines = g_strv_builder_new();

    while (*text) {
        size_t length = strcspn(text, "\r\n");
        const char *next = text + length;

        if (*next)
            next += g_str_has_prefix(next, "\r\n") ? 2 : 1;
        if (!*next && length > 0 && text[length - 1] == END_OF_FILE)
            length--;

        g_autofree char *line = g_strndup(text, length);
        g_strv_builder_add(lines, line);
        text = next;
    }
    return g_strv_builder_end(lines);
}

GStrv text_file_lines(const char *path, GError **error)
{
    size_t size;
    g_autofree char *data = io_read_file(path, TEXT_FILE_MOST_BYTES, &size, error);
    if (!data)
        return NULL;

    g_autofree char *text = to_utf8(data, size);
    if (!text) {
        error_set(error, FANFOLD_BAD_DATA, "%s is not a text file: save it as UTF-8", path);
        return NULL;
    }
    return split_lines(text);
}
