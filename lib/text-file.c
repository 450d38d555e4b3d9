/* Reads a small text file however its editor saved it. */
#include "lib/text-file.h"

#include "lib/codepage.h"
#include "lib/io.h"

#include <fcntl.h>
#include <sys/stat.h>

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
    autoclose int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat status;

    if (fd < 0 || fstat(fd, &status) < 0) {
        error_set_errno(error, "cannot read %s", path);
        return NULL;
    }
    /* A pipe has no size, so it would pass for an empty file. */
    if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode)) {
        error_set(error, FANFOLD_BAD_DATA, "%s is a pipe: save its text in a file", path);
        return NULL;
    }
    if (status.st_size > TEXT_FILE_MOST_BYTES) {
        error_set(error, FANFOLD_BAD_DATA, "%s is larger than the %d MB that such a file may be",
                  path, TEXT_FILE_MOST_BYTES >> 20);
        return NULL;
    }

    g_autofree char *data = g_malloc0(status.st_size + 1);
    ssize_t size = io_read_at(fd, data, status.st_size, 0);
    if (size < 0) {
        error_set_errno(error, "cannot read %s", path);
        return NULL;
    }

    g_autofree char *text = to_utf8(data, size);
    if (!text) {
        error_set(error, FANFOLD_BAD_DATA, "%s is not a text file: save it as UTF-8", path);
        return NULL;
    }
    return split_lines(text);
}
