/* Reads structured fields, with their names, triplets and groups. */
#include "drivers/format/afp/fields.h"

#include "lib/bytes.h"
#include "lib/codepage.h"
#include "lib/text.h"

#include <inttypes.h>

#define HAS_EXTENSION 0x80
#define IS_CONTINUED 0x20
#define HAS_PADDING 0x08

#define FIELD_ROW(name, id) {id, #name},
static const struct {
    uint32_t id;
    const char *name;
} acronyms[] = {FIELD_IDS(FIELD_ROW)};

char *field_acronym(uint32_t id)
{
    if (id == FIELD_LINE)
        return g_strdup("line data");

    for (size_t i = 0; i < G_N_ELEMENTS(acronyms); i++) {
        if (acronyms[i].id == id)
            return g_strndup(acronyms[i].name, 3);
        if (id >> 8 == 0xA9 && acronyms[i].id == id - 0x100)
            return g_strconcat("E", acronyms[i].name + 1, NULL);
    }
    return g_strdup_printf("X'D3%04X'", id);
}

void field_blame(const struct field *field, GError **error)
{
    g_autofree char *name = field_acronym(field->id);

    g_prefix_error(error, "record %" PRIu64 " (%s): ", field->record, name);
}

bool field_holds(const struct field *field, size_t length, GError **error)
{
    if (field->length < length)
        return field_fail(field, error, "its data is %u bytes long, and must be at least %zu",
                          field->length, length);
    return true;
}

static bool drop_padding(struct field *field)
{
    const uint8_t *end = field->data + field->length;
    size_t padding = field->length > 0 ? end[-1] : 0;

    if (padding == 0 && field->length >= 3)
        padding = u16(end - 3);
    if (padding == 0 || padding > field->length)
        return false;
    field->length -= padding;
    return true;
}

bool field_parse(const uint8_t *data, size_t length, uint64_t record, struct field *field,
                 GError **error)
{
    if (length < FIELD_INTRODUCER || data[2] != FIELD_CLASS)
        return fail(error, FANFOLD_BAD_DATA,
                    "record %" PRIu64 ": X'5A' is not followed by a structured field", record);

    size_t stated = u16(data);
    *field = (struct field){.id = u16(data + 3), .record = record};
    if (stated < FIELD_INTRODUCER || stated > length)
        return field_fail(field, error, "its length says %zu bytes, but it has %zu", stated,
                          length);
    /* A fixed-length record is padded. Anything else there would be lost. */
    if (stated < length && !bytes_within(data + stated, length - stated, 0, EBCDIC_BLANK))
        return field_fail(field, error, "its length says %zu bytes, but it has %zu", stated,
                          length);

    field->data = data + FIELD_INTRODUCER;
    field->length = stated - FIELD_INTRODUCER;
    field->continued = data[5] & IS_CONTINUED;
    if (data[5] & HAS_EXTENSION) {
        if (field->length == 0 || field->data[0] == 0 || field->data[0] > field->length)
            return field_fail(field, error, "the length of its extension is wrong");
        field->length -= field->data[0];
        field->data += field->data[0];
    }
    if ((data[5] & HAS_PADDING) && !drop_padding(field))
        return field_fail(field, error, "the length of its padding is wrong");
    return true;
}

float unit_size(uint8_t base, uint32_t units)
{
    if (base > 1 || units == 0)
        return 0;
    return (base == 0 ? 720.0F : 720.0F / 2.54F) / (float)units;
}

bool field_measures(const struct field *field, struct measures *measures, GError **error)
{
    const uint8_t *data = field->data;

    if (!field_holds(field, 6, error))
        return false;
    *measures = (struct measures){.unit_x = unit_size(data[0], u16(data + 2)),
                                  .unit_y = unit_size(data[1], u16(data + 4))};
    if (measures->unit_x == 0 || measures->unit_y == 0)
        return field_fail(field, error, "its units of measure are not valid");

    if (field->id == FIELD_PTD1 && field->length >= 10) {
        measures->width = u16(data + 6) * measures->unit_x;
        measures->height = u16(data + 8) * measures->unit_y;
    } else if (field->length >= 12 && s24(data + 6) != -1 && s24(data + 9) != -1) {
        measures->width = u24(data + 6) * measures->unit_x;
        measures->height = u24(data + 9) * measures->unit_y;
    }
    return true;
}

static const struct codepage *ebcdic(void)
{
    static const struct codepage *codepage;

    if (g_once_init_enter(&codepage))
        g_once_init_leave(&codepage, codepage_find("IBM500", NULL));
    return codepage;
}

/* EBCDIC has its letters and digits in the upper half, and X'40' for a blank. */
static bool looks_ascii(const uint8_t *data, size_t length)
{
    return bytes_within(data, length, ' ', '~') && data[length - 1] != EBCDIC_BLANK;
}

struct name name_at(const uint8_t *at)
{
    struct name name = {0};
    size_t length = sizeof name.text - 1;

    if (u16(at) == 0xFFFF)
        return name;

    bool ascii = looks_ascii(at, length);
    for (size_t i = 0; i < length; i++) {
        gunichar character = ascii ? at[i] : codepage_char(ebcdic(), at[i]);
        name.text[i] = at[i] == 0 ? ' ' : character >= ' ' && character <= '~' ? character : '?';
    }
    g_strchomp(name.text);
    return name;
}

struct name field_name(const struct field *field)
{
    return field->length >= 8 ? name_at(field->data) : (struct name){0};
}

bool name_matches(const char *given, const char *prefix, const char *name)
{
    return g_str_equal(given, name) ||
           (g_str_has_prefix(given, prefix) && g_str_equal(given + strlen(prefix), name));
}

char *name_long(const uint8_t *data, size_t length)
{
    g_autoptr(GString) text = g_string_new(NULL);

    if (length >= 2 && length % 2 == 0 && data[0] == 0 && data[1] != 0) {
        for (size_t i = 0; i < length; i += 2)
            g_string_append_unichar(text, u16(data + i));
    } else {
        length = bytes_trim(data, length, 0);
        if (length > 0 && looks_ascii(data, length) && data[0] != EBCDIC_BLANK)
            g_string_append_len(text, (const char *)data, (gssize)length);
        else
            codepage_decode(ebcdic(), data, length, text);
    }
    return g_strstrip(text_printable(text->str, (gssize)text->len));
}

struct parts field_parts(const struct field *field, size_t offset)
{
    if (offset >= field->length)
        return (struct parts){0};
    return (struct parts){field->data + offset, field->length - offset};
}

const uint8_t *triplet_next(struct parts *triplets, uint8_t id, size_t least)
{
    while (triplets->left >= 2 && triplets->at[0] >= 2 && triplets->at[0] <= triplets->left) {
        const uint8_t *triplet = triplets->at;

        triplets->at += triplet[0];
        triplets->left -= triplet[0];
        if (triplet[1] == id && triplet[0] >= least)
            return triplet;
    }
    return NULL;
}

const uint8_t *triplet_find(struct parts triplets, uint8_t id, size_t least)
{
    return triplet_next(&triplets, id, least);
}

char *triplet_name(struct parts triplets, uint8_t type)
{
    for (const uint8_t *triplet; (triplet = triplet_next(&triplets, 0x02, 5));) {
        if (triplet[2] != type || triplet[3] != 0 || triplet[4] == 0xFF)
            continue;
        /* So that it equals the same name in a Begin field, whatever its characters. */
        if (triplet[0] == 4 + 8 && triplet[4] != 0)
            return g_strdup(name_at(triplet + 4).text);
        return name_long(triplet + 4, triplet[0] - 4);
    }
    return NULL;
}

bool group_next(struct parts *groups, struct parts *triplets)
{
    size_t length = groups->left >= 2 ? u16(groups->at) : 0;

    if (length < 2 || length > groups->left)
        return false;
    *triplets = (struct parts){groups->at + 2, length - 2};
    groups->at += length;
    groups->left -= length;
    return true;
}

bool span_next(struct span *rest, struct span *part)
{
    int depth = 0;

    if (rest->first == rest->end)
        return false;
    part->first = rest->first;
    do {
        depth += field_begins(rest->first) - field_ends(rest->first);
        rest->first++;
    } while (depth > 0 && rest->first < rest->end);
    part->end = rest->first;
    return true;
}

struct span span_inside(struct span object)
{
    return (struct span){object.first + 1, MAX(object.first + 1, object.end - 1)};
}

const struct field *span_find(struct span span, uint32_t id)
{
    SPAN_EACH(field, span)
        if (field->id == id)
            return field;
    return NULL;
}

size_t span_count(struct span span, uint32_t id)
{
    size_t count = 0;

    SPAN_EACH(field, span)
        count += field->id == id;
    return count;
}

const struct field *span_need(struct span object, uint32_t id, size_t least, GError **error)
{
    const struct field *field = span_find(object, id);

    if (!field) {
        g_autofree char *name = field_acronym(id);
        field_fail(object.first, error, "it has no %s", name);
        return NULL;
    }
    return field_holds(field, least, error) ? field : NULL;
}

GByteArray *span_join(struct span span, uint32_t id)
{
    GByteArray *joined = g_byte_array_sized_new(1);

    SPAN_EACH(field, span)
        if (field->id == id)
            g_byte_array_append(joined, field->data, field->length);
    return joined;
}

char *span_hash(struct span span)
{
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);

    SPAN_EACH(field, span) {
        const uint32_t head[] = {field->id, field->length};

        g_checksum_update(sum, (const uint8_t *)head, sizeof head);
        g_checksum_update(sum, field->data, field->length);
    }
    return g_strdup(g_checksum_get_string(sum));
}
