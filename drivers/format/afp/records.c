/* Reads a data set's records as fields and objects. */
#include "drivers/format/afp/records.h"

#include "lib/bytes.h"

#include <inttypes.h>

#define TAB_WIDTH 8

static bool source_ok(struct records *records, enum fanfold_result result, bool *ended,
                      GError **error)
{
    *ended = result == FANFOLD_END;
    if (result == FANFOLD_OK || *ended)
        return true;
    records->failure = result;
    return fail_result(error, result);
}

/* The fields of a page definition are found by their columns. */
static void spread_tabs(struct records *records)
{
    struct line *line = &records->line;
    bool is_utf8 = g_str_equal(codepage_name(carriage_codepage(records->carriage)), "UTF-8");
    GString *spread = g_string_truncate(records->spread, 0);

    for (size_t i = 0, column = 0; i < line->length; i++) {
        uint8_t byte = line->data[i];
        size_t width = byte == '\t' ? TAB_WIDTH - column % TAB_WIDTH : 1;

        for (size_t n = 0; n < width; n++)
            g_string_append_c(spread, byte == '\t' ? ' ' : (char)byte);
        if (byte != '\f' && !(is_utf8 && (byte & 0xC0) == 0x80))
            column += width;
    }
    line->data = (const uint8_t *)spread->str;
    line->length = spread->len;
}

bool records_read(struct records *records, bool *ended, GError **error)
{
    struct fanfold_source *source = records->source;
    const struct fsi_record *record;
    struct line *line = &records->line;
    uint64_t held = records->held;

    *ended = records->next > source->dataset->records;
    if (*ended)
        return true;
    if (held == records->next) {
        records->next++;
        return true;
    }

    records->held = 0;
    if ((held == 0 || held + 1 != records->next) &&
        !source_ok(records, source->seek(source, records->next), ended, error))
        return false;
    if (!*ended && !source_ok(records, source->next(source, &record), ended, error))
        return false;
    if (*ended)
        return true;

    carriage_split(records->carriage, record->data, record->length, line);
    if (records->spread && !line->structured && line->length > 0 &&
        memchr(line->data, '\t', line->length))
        spread_tabs(records);
    if (!line->structured)
        records->field = (struct field){FIELD_LINE, line->length, line->data, records->next};
    else if (!field_parse(line->data, line->length, records->next, &records->field, error))
        return false;
    records->held = records->next++;
    return true;
}

bool records_is_blank(const struct records *records)
{
    const struct line *line = &records->line;
    uint8_t blank = codepage_is_ebcdic(carriage_codepage(records->carriage)) ? EBCDIC_BLANK : ' ';

    return !line->structured && bytes_trim(line->data, line->length, blank) == 0;
}

bool records_collect(struct records *records, struct bundle *bundle, GError **error)
{
    bool ended = false;

    if (!bundle_add(bundle, &records->field, error))
        return false;
    while (bundle_depth(bundle) > 0) {
        if (!records_read(records, &ended, error))
            return false;
        if (ended)
            return bundle_is_whole(bundle, error);
        if (records_is_blank(records))
            continue;
        if (!records->line.structured)
            return field_fail(
                &records->field, error,
                "it stands inside a page or other object, where only structured fields may");
        if (!bundle_add(bundle, &records->field, error))
            return false;
    }
    return true;
}

struct bundle *records_object_at(struct records *records, uint64_t record, GError **error)
{
    g_autoptr(Bundle) bundle = bundle_new();
    bool ended;

    records->next = record;
    if (!records_read(records, &ended, error))
        return NULL;
    if (ended || !field_begins(&records->field)) {
        fail(error, FANFOLD_INVALID, "no object begins at record %" PRIu64, record);
        return NULL;
    }
    return records_collect(records, bundle, error) ? g_steal_pointer(&bundle) : NULL;
}
