/* Bytes into records. */
#include "spool/jcl/files/intake.h"

#include "lib/io.h"

#include <unistd.h>

#define CHUNK 65536

struct intake {
    char *name;
    struct fanfold_attrs *hints;
    struct input_sink sink;
    void *context;
    struct input *input; /* from the first byte on */
    uint64_t expected;
};

struct intake *intake_new(const char *name, const struct fanfold_attrs *hints,
                          const struct input_sink *sink, void *context)
{
    struct intake *intake = g_new(struct intake, 1);

    *intake = (struct intake){g_strdup(name), fanfold_attrs_copy(hints), *sink, context};
    return intake;
}

void intake_free(struct intake *intake)
{
    g_clear_pointer(&intake->input, input_free);
    fanfold_attrs_free(intake->hints);
    g_free(intake->name);
    g_free(intake);
}

static bool starts_with_line(const char *data, size_t size)
{
    const char *end = memchr(data, '\n', size);

    return end && g_utf8_validate_len(data, (size_t)(end - data), NULL);
}

bool intake_feed(struct intake *intake, const void *data, size_t size, GError **error)
{
    if (size == 0)
        return true;
    if (!intake->input) {
        /* Or else a line longer than LRECL would have the text cut every LRECL bytes. */
        if (starts_with_line(data, size))
            fanfold_attrs_set(intake->hints, "LRECL", NULL);
        intake->input = input_new(intake->name, intake->hints, &intake->sink, intake->context);
        input_expect(intake->input, intake->expected);
    }
    return input_feed(intake->input, data, size, error);
}

bool intake_pause(struct intake *intake, GError **error)
{
    return !intake->input || input_pause(intake->input, error);
}

bool intake_finish(struct intake *intake, GError **error)
{
    return !intake->input ||
           (input_finish(intake->input, error) &&
            intake->sink.begin(intake->context, input_attrs(intake->input), error));
}

bool intake_file(struct intake *intake, int fd, GError **error)
{
    g_autofree char *chunk = g_malloc(CHUNK);
    off_t end = lseek(fd, 0, SEEK_END);

    /* It stops at the end that the file had, for a step may be adding to it. */
    intake->expected = MAX(end, 0);
    for (off_t at = 0; at < end;) {
        ssize_t size = io_read_at(fd, chunk, MIN(CHUNK, end - at), at);

        if (size < 0)
            return fail_errno(error, "cannot read %s", intake->name);
        if (size == 0)
            break;
        if (!intake_feed(intake, chunk, size, error))
            return false;
        at += size;
    }
    return intake_finish(intake, error);
}

const struct codepage *intake_codepage(const struct fanfold_attrs *attrs)
{
    return codepage_find(attrs_get_or(attrs, "ENCODING", "UTF-8"), NULL);
}

void intake_decode(const struct codepage *codepage, const uint8_t *data, size_t length,
                   GString *text)
{
    if (codepage_decode(codepage, data, length, g_string_truncate(text, 0)) > 0 &&
        g_str_equal(codepage_name(codepage), "UTF-8"))
        codepage_decode(codepage_find("WINDOWS-1252", NULL), data, length,
                        g_string_truncate(text, 0));
}
