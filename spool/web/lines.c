#include "spool/web/lines.h"

#include "lib/carriage.h"
#include "lib/text.h"

#include <string.h>

struct lines {
    struct spool *spool;
    GPtrArray *datasets;
    unsigned at;     /* the data set that is being read */
    uint64_t offset; /* where in it to start, while there is no reader */
    struct record_reader *reader;
    struct carriage *carriage;
    struct stored_record record;
    GString *text;
    bool ejected, stayed; /* what the record before did after it printed */
};

struct lines *lines_new(struct spool *spool, GPtrArray *datasets)
{
    struct lines *lines = g_new(struct lines, 1);

    *lines = (struct lines){spool, g_ptr_array_ref(datasets), .text = g_string_new(NULL)};
    return lines;
}

static void close_dataset(struct lines *lines)
{
    g_clear_pointer(&lines->reader, record_reader_free);
    g_clear_pointer(&lines->carriage, carriage_free);
    lines->ejected = lines->stayed = false;
}

void lines_free(struct lines *lines)
{
    close_dataset(lines);
    g_ptr_array_unref(lines->datasets);
    g_string_free(lines->text, TRUE);
    g_free(lines);
}

static const struct dataset *dataset_at(const struct lines *lines, unsigned index)
{
    return lines->datasets->pdata[index];
}

uint64_t lines_total(const struct lines *lines)
{
    uint64_t total = 0;

    for (unsigned i = 0; i < lines->datasets->len; i++)
        total += dataset_at(lines, i)->records;
    return total;
}

void lines_seek(struct lines *lines, uint64_t index)
{
    close_dataset(lines);
    for (lines->at = 0;
         lines->at + 1 < lines->datasets->len && index >= dataset_at(lines, lines->at)->records;
         lines->at++)
        index -= dataset_at(lines, lines->at)->records;
    lines->offset = index;
}

static bool open_dataset(struct lines *lines, GError **error)
{
    const struct dataset *dataset = dataset_at(lines, lines->at);
    const int fd = datasets_open(lines->spool, dataset->key, error);

    if (fd < 0)
        return false;
    lines->reader = record_reader_new(fd);
    return (lines->carriage = carriage_new(dataset->attrs, error)) &&
           record_reader_seek(lines->reader, lines->offset + 1, error);
}

const struct stored_record *lines_next(struct lines *lines, GError **error)
{
    for (; lines->at < lines->datasets->len; lines->at++) {
        if (!lines->reader && !open_dataset(lines, error))
            return NULL;

        const enum fanfold_result result = record_reader_next(lines->reader, &lines->record, error);
        if (result == FANFOLD_OK)
            return &lines->record;
        if (result == FANFOLD_PENDING && !dataset_at(lines, lines->at)->open)
            error_set(error, FANFOLD_DAMAGED, "the data set's file has been cut short");
        if (result != FANFOLD_END)
            return NULL;
        close_dataset(lines);
        lines->offset = 0;
    }
    return NULL;
}

/* Tabs stay, and a form feed only starts a page. */
static void make_safe(GString *out, const struct line_text *text)
{
    g_string_truncate(out, 0);
    for (size_t start = 0, end = 0; end <= text->length; end++) {
        const bool ends = end == text->length;

        if (!ends && text->utf8[end] != '\t' && text->utf8[end] != '\f')
            continue;

        g_autofree char *safe = text_printable(text->utf8 + start, (gssize)(end - start));
        g_string_append(out, safe);
        if (!ends && text->utf8[end] == '\t')
            g_string_append_c(out, '\t');
        start = end + 1;
    }
}

struct shown_line lines_show(struct lines *lines)
{
    struct shown_line shown = {"", .starts_page = lines->ejected};
    struct line_text text;
    struct line line;

    carriage_split(lines->carriage, lines->record.data, lines->record.length, &line);
    lines->ejected = !line.moves_first && line.motion.channel == 1;
    shown.starts_page |= line.moves_first && line.motion.channel == 1;

    const bool stays =
        line.prints && !line.structured && !line.motion.lines && !line.motion.channel;
    shown.overprints = line.moves_first ? stays : lines->stayed && line.prints;
    lines->stayed = stays && !line.moves_first;
    if (line.structured || !line.prints)
        return shown;
    if (carriage_kind(lines->carriage) == CARRIAGE_ASA)
        shown.asa = carriage_asa_code(line.motion);
    carriage_text(lines->carriage, &line, &text);
    if (!text.plain) {
        shown.starts_page |= text.length > 0 && memchr(text.utf8, '\f', text.length);
        make_safe(lines->text, &text);
    }
    shown.text = text.plain ? text.utf8 ?: "" : lines->text->str;
    shown.length = text.plain ? text.length : lines->text->len;
    return shown;
}
