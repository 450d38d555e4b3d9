/* Bytes into records. */
#include "spool/jcl/files/records.h"

#include "lib/io.h"

#include <unistd.h>

#define CHUNK 65536

struct records {
    char *name;
    struct fanfold_attrs *hints;
    struct input_sink sink;
    void *context;
    struct input *input; /* from the first byte on */
    uint64_t expected;
};

struct records *records_new(const char *name, const struct fanfold_attrs *hints,
                            const struct input_sink *sink, void *context)
{
    struct records *records = g_new(struct records, 1);

    *records = (struct records){g_strdup(name), fanfold_attrs_copy(hints), *sink, context};
    return records;
}

void records_free(struct records *records)
{
    g_clear_pointer(&records->input, input_free);
    fanfold_attrs_free(records->hints);
    g_free(records->name);
    g_free(records);
}

static bool starts_with_line(const char *data, size_t size)
{
    const char *end = memchr(data, '\n', size);

    return end && g_utf8_validate_len(data, (size_t)(end - data), NULL);
}

/* COBOL's WRITE AFTER ADVANCING makes ASA control on z/OS, so the DD says RECFM=FBA. Here it makes
 * line ends and form feeds, and no control column. */
static bool starts_by_advancing(const struct fanfold_attrs *hints, const char *data)
{
    return g_str_has_suffix(attrs_get_or(hints, "RECFM", ""), "A") &&
           (*data == '\n' || *data == '\f');
}

bool records_feed(struct records *records, const void *data, size_t size, GError **error)
{
    if (size == 0)
        return true;
    if (!records->input) {
        if (starts_by_advancing(records->hints, data)) {
            fanfold_attrs_set(records->hints, "RECFM", "TEXT");
            fanfold_attrs_set(records->hints, "CC", NULL);
        }
        /* Or else a line longer than LRECL would have the text cut every LRECL bytes. */
        if (starts_with_line(data, size))
            fanfold_attrs_set(records->hints, "LRECL", NULL);
        records->input = input_new(records->name, records->hints, &records->sink, records->context);
        input_expect(records->input, records->expected);
    }
    return input_feed(records->input, data, size, error);
}

bool records_pause(struct records *records, GError **error)
{
    return !records->input || input_pause(records->input, error);
}

bool records_finish(struct records *records, GError **error)
{
    return !records->input ||
           (input_finish(records->input, error) &&
            records->sink.begin(records->context, input_attrs(records->input), error));
}

bool records_file(struct records *records, int fd, GError **error)
{
    g_autofree char *chunk = g_malloc(CHUNK);
    off_t end = lseek(fd, 0, SEEK_END);

    /* It stops at the end that the file had, for a step may be adding to it. */
    records->expected = MAX(end, 0);
    for (off_t at = 0; at < end;) {
        ssize_t size = io_read_at(fd, chunk, MIN(CHUNK, end - at), at);

        if (size < 0)
            return fail_errno(error, "cannot read %s", records->name);
        if (size == 0)
            break;
        if (!records_feed(records, chunk, size, error))
            return false;
        at += size;
    }
    return records_finish(records, error);
}

void records_copy_format(struct fanfold_attrs *to, const struct fanfold_attrs *from)
{
    static const char *const names[] = {"RECFM", "LRECL", "CC", "ENCODING", "DATATYPE"};

    if (fanfold_attrs_get(from, "RECFM"))
        fanfold_attrs_set(to, "CC", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        if (fanfold_attrs_get(from, names[i]))
            fanfold_attrs_set(to, names[i], fanfold_attrs_get(from, names[i]));
}

const struct codepage *records_codepage(const struct fanfold_attrs *attrs)
{
    return codepage_find(attrs_get_or(attrs, "ENCODING", "UTF-8"), NULL);
}

void records_decode(const struct codepage *codepage, const uint8_t *data, size_t length,
                    GString *text)
{
    if (codepage_decode(codepage, data, length, g_string_truncate(text, 0)) == 0 ||
        !g_str_equal(codepage_name(codepage), "UTF-8"))
        return;

    const struct codepage *windows = codepage_find("WINDOWS-1252", NULL);
    const char *at = (const char *)data, *end = at + length, *stray;
    g_string_truncate(text, 0);
    for (; !g_utf8_validate_len(at, (size_t)(end - at), &stray); at = stray + 1)
        codepage_decode(windows, (const uint8_t *)stray, 1,
                        g_string_append_len(text, at, stray - at));
    g_string_append_len(text, at, end - at);
}
