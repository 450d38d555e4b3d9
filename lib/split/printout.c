#include "lib/split/printout.h"

#include "lib/carriage.h"

#include <string.h>

#define MOST_LINE 65536 /* a longer one goes on in the next record */
#define SURE_OF_RAWCC 8 /* lines */

struct printout {
    enum printout_form form;
    const struct separators *separators;
    struct fanfold_attrs *attrs;
    struct splitter_sink sink;
    void *context;

    struct splitter *splitter; /* once the form is known */
    GByteArray *line;          /* the unfinished one; before that, all that has come */
    size_t feeds;              /* the form feeds that it starts with */
};

struct printout *printout_new(enum printout_form form, const struct separators *separators,
                              const struct fanfold_attrs *attrs, const struct splitter_sink *sink,
                              void *context)
{
    struct printout *printout = g_new(struct printout, 1);

    *printout = (struct printout){form,  separators, fanfold_attrs_copy(attrs),
                                  *sink, context,    .line = g_byte_array_sized_new(MOST_LINE)};
    return printout;
}

void printout_free(struct printout *printout)
{
    if (!printout)
        return;
    splitter_free(printout->splitter);
    g_byte_array_unref(printout->line);
    fanfold_attrs_free(printout->attrs);
    g_free(printout);
}

const struct fanfold_attrs *printout_attrs(const struct printout *printout)
{
    return printout->attrs;
}

/* The command that two hex digits at the start of a line stand for, or -1. */
static int command_of(const uint8_t *line, size_t length)
{
    if (length < 2 || !g_ascii_isxdigit(line[0]) || !g_ascii_isxdigit(line[1]))
        return -1;

    int code = g_ascii_xdigit_value((char)line[0]) << 4 | g_ascii_xdigit_value((char)line[1]);
    return carriage_is_machine(code) ? code : -1;
}

/* A line of text may start with 09 too, so it takes many lines, or a bare skip or space. */
static enum printout_form form_of(const GByteArray *bytes)
{
    const uint8_t *line = bytes->data;
    const uint8_t *end = line + bytes->len;
    size_t lines = 0;

    for (const uint8_t *stop; (stop = memchr(line, '\n', end - line)); line = stop + 1) {
        if (command_of(line, stop - line) < 0)
            return PRINTOUT_TEXT;
        if (++lines == SURE_OF_RAWCC || (stop - line == 2 && g_ascii_islower(line[1])))
            return PRINTOUT_RAWCC;
    }
    if (end - line > MOST_LINE || (end - line >= 2 && command_of(line, 2) < 0))
        return PRINTOUT_TEXT;
    return PRINTOUT_UNKNOWN;
}

/* Makes the line a record where it stands. Gives its start, and its length in `*length`. */
static const uint8_t *record_of(enum printout_form form, GByteArray *line, size_t *length)
{
    *length = line->len;
    if (form == PRINTOUT_TEXT) {
        while (*length > 0 && line->data[*length - 1] == '\r')
            --*length;
        return line->data;
    }

    int command = command_of(line->data, line->len);
    if (command < 0) {
        uint8_t write = carriage_machine_code((struct motion){.lines = 1}, true);
        ++*length;
        return g_byte_array_prepend(line, &write, 1)->data;
    }
    line->data[1] = command;
    --*length;
    return line->data + 1;
}

static void clear_line(struct printout *printout)
{
    g_byte_array_set_size(printout->line, 0);
    printout->feeds = 0;
}

static bool end_line(struct printout *printout, GError **error)
{
    size_t length;
    const uint8_t *record = record_of(printout->form, printout->line, &length);
    bool passed = splitter_record(printout->splitter, record, length, error);

    clear_line(printout);
    return passed;
}

static bool has_text(const struct printout *printout)
{
    for (size_t i = printout->feeds; i < printout->line->len; i++)
        if (printout->line->data[i] != '\r')
            return true;
    return false;
}

/* A form feed leads the record after it, as a record that ended with one would space a line on
 * the new page. But the splitter hears of it now: it may be the last byte for hours. */
static bool eject(struct printout *printout, GError **error)
{
    if ((has_text(printout) || printout->feeds == MOST_LINE) && !end_line(printout, error))
        return false;
    g_byte_array_set_size(printout->line, printout->feeds++);
    g_byte_array_append(printout->line, (const uint8_t *)"\f", 1);
    return splitter_eject(printout->splitter, error);
}

static bool cut(struct printout *printout, const uint8_t *data, size_t size, GError **error)
{
    const uint8_t *end = data + size;
    const uint8_t *feed = printout->form == PRINTOUT_TEXT ? memchr(data, '\f', size) : NULL;

    while (data < end) {
        size_t room =
            MIN((size_t)((feed ?: end) - data), MOST_LINE - MIN(printout->line->len, MOST_LINE));
        const uint8_t *stop = memchr(data, '\n', room);
        size_t length = stop ? (size_t)(stop - data) : room;
        bool passed = true;

        g_byte_array_append(printout->line, data, length);
        data += length;
        if (data == feed) {
            passed = eject(printout, error);
            data++;
            feed = memchr(data, '\f', end - data);
        } else if (data < end) {
            passed = end_line(printout, error);
            data += *data == '\n';
        }
        if (!passed)
            return false;
    }
    return true;
}

/* Starts the splitter, with what has come so far. */
static bool start(struct printout *printout, GError **error)
{
    bool rawcc = printout->form == PRINTOUT_RAWCC;
    g_autoptr(GByteArray) early = printout->line;

    printout->form = rawcc ? PRINTOUT_RAWCC : PRINTOUT_TEXT;
    printout->line = g_byte_array_sized_new(MOST_LINE);
    fanfold_attrs_set(printout->attrs, "RECFM", rawcc ? "VBM" : "TEXT");
    fanfold_attrs_set(printout->attrs, "CC", rawcc ? "MACHINE" : "NONE");
    printout->splitter = splitter_new(printout->separators, printout->attrs, &printout->sink,
                                      printout->context, error);
    return printout->splitter && cut(printout, early->data, early->len, error);
}

bool printout_feed(struct printout *printout, const uint8_t *data, size_t size, GError **error)
{
    if (printout->splitter)
        return cut(printout, data, size, error);
    g_byte_array_append(printout->line, data, size);
    if (printout->form == PRINTOUT_UNKNOWN)
        printout->form = form_of(printout->line);
    return printout->form == PRINTOUT_UNKNOWN || start(printout, error);
}

bool printout_flush(struct printout *printout, GError **error)
{
    return !printout->splitter || splitter_flush(printout->splitter, error);
}

bool printout_show_held(const struct printout *printout, splitter_put *put, void *context,
                        GError **error)
{
    if (!printout->splitter)
        return true;
    if (!splitter_show_held(printout->splitter, put, context, error))
        return false;
    if (!has_text(printout))
        return true;

    g_autoptr(GByteArray) line =
        g_byte_array_append(g_byte_array_new(), printout->line->data, printout->line->len);
    size_t length;
    const uint8_t *record = record_of(printout->form, line, &length);
    return put(context, record, length, error);
}

bool printout_silence(struct printout *printout, GError **error)
{
    if (!printout->splitter && printout->line->len > 0 && !start(printout, error))
        return false;
    if (printout->splitter && splitter_awaits_trailer(printout->splitter))
        return splitter_flush(printout->splitter, error);
    return printout_finish(printout, error);
}

bool printout_finish(struct printout *printout, GError **error)
{
    if (!printout->splitter && printout->line->len == 0)
        return true;
    if ((!printout->splitter && !start(printout, error)) ||
        (has_text(printout) && !end_line(printout, error)))
        return false;
    clear_line(printout);
    return splitter_finish(printout->splitter, error);
}
