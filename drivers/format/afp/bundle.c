/* Keeps copies of fields, and checks that their objects nest. */
#include "drivers/format/afp/bundle.h"

#include "lib/bytes.h"

#include <inttypes.h>

#define MOST_DEPTH 16

struct bundle {
    GArray *fields;
    GByteArray *data;
    bool settled; /* the fields point into `data`, which moves as it grows */
    unsigned depth;
    size_t open[MOST_DEPTH]; /* the indexes of the Begins that have no End yet */
};

struct bundle *bundle_new(void)
{
    struct bundle *bundle = g_new0(struct bundle, 1);

    bundle->fields = g_array_sized_new(FALSE, FALSE, sizeof(struct field), 16);
    bundle->data = g_byte_array_sized_new(4096);
    return bundle;
}

void bundle_free(struct bundle *bundle)
{
    if (!bundle)
        return;
    g_array_unref(bundle->fields);
    g_byte_array_unref(bundle->data);
    g_free(bundle);
}

static struct field *bundle_field(const struct bundle *bundle, size_t index)
{
    return &g_array_index(bundle->fields, struct field, index);
}

static bool nest(struct bundle *bundle, const struct field *field, GError **error)
{
    if (field_begins(field)) {
        if (bundle->depth == MOST_DEPTH)
            return field_fail(field, error, "objects are nested more than %d deep", MOST_DEPTH);
        bundle->open[bundle->depth++] = bundle->fields->len;
    } else if (field_ends(field)) {
        if (bundle->depth == 0)
            return field_fail(field, error, "it ends an object that has not begun");

        const struct field *begin = bundle_field(bundle, bundle->open[--bundle->depth]);
        if (begin->id + 0x100 != field->id) {
            g_autofree char *name = field_acronym(begin->id);
            return field_fail(field, error, "the %s of record %" PRIu64 " has not been ended", name,
                              begin->record);
        }
    }
    return true;
}

bool bundle_add(struct bundle *bundle, const struct field *field, GError **error)
{
    size_t count = bundle->fields->len;
    struct field *last = count > 0 ? bundle_field(bundle, count - 1) : NULL;

    if (bundle_bytes(bundle) > BUNDLE_MOST_BYTES)
        return field_fail(field, error, "a page or resource group is larger than %d MiB",
                          BUNDLE_MOST_BYTES >> 20);

    if (last && last->continued && last->id == field->id) {
        last->length += field->length;
        last->continued = field->continued;
    } else if (nest(bundle, field, error)) {
        g_array_append_vals(bundle->fields, field, 1);
    } else {
        return false;
    }
    g_byte_array_append(bundle->data, field->data, field->length);
    bundle->settled = false;
    return true;
}

/* How far it is to the length of the next field, past what transfers leave between fields. */
static bool find_field(const uint8_t *at, size_t left, size_t *skipped)
{
    enum {
        MOST_GAP = 9
    }; /* a block and a record descriptor word, and the X'5A' */

    for (size_t gap = 1; gap <= MOST_GAP && gap + FIELD_INTRODUCER <= left; gap++) {
        if (at[gap - 1] == FIELD_CONTROL && at[gap + 2] == FIELD_CLASS) {
            *skipped = gap;
            return true;
        }
    }
    return false;
}

struct bundle *bundle_parse(GBytes *bytes, GError **error)
{
    g_autoptr(Bundle) bundle = bundle_new();
    size_t left;
    const uint8_t *at = g_bytes_get_data(bytes, &left);
    bool bare = left >= FIELD_INTRODUCER && at[2] == FIELD_CLASS;

    for (uint64_t record = 1; left >= FIELD_INTRODUCER; record++) {
        size_t skipped = 0;
        struct field field;

        if (!bare && !find_field(at, left, &skipped)) {
            if (record > 1 && bytes_within(at, left, 0, EBCDIC_BLANK))
                break;
            fail(error, FANFOLD_BAD_DATA,
                 "record %" PRIu64 " is no structured field; copy AFP files in binary", record);
            return NULL;
        }
        size_t length = MIN(MAX(u16(at + skipped), FIELD_INTRODUCER), left - skipped);
        if (!field_parse(at + skipped, length, record, &field, error) ||
            !bundle_add(bundle, &field, error))
            return NULL;
        at += skipped + length;
        left -= skipped + length;
    }
    return bundle_is_whole(bundle, error) ? g_steal_pointer(&bundle) : NULL;
}

unsigned bundle_depth(const struct bundle *bundle)
{
    return bundle->depth;
}

bool bundle_is_whole(const struct bundle *bundle, GError **error)
{
    if (bundle->depth > 0)
        return field_fail(bundle_field(bundle, bundle->open[0]), error,
                          "the data ends before its End field");
    return true;
}

size_t bundle_count(const struct bundle *bundle)
{
    return bundle->fields->len;
}

size_t bundle_bytes(const struct bundle *bundle)
{
    return bundle->data->len + bundle->fields->len * sizeof(struct field);
}

void bundle_truncate(struct bundle *bundle, size_t count)
{
    size_t bytes = 0;

    for (size_t i = 0; i < count; i++)
        bytes += bundle_field(bundle, i)->length;
    g_array_set_size(bundle->fields, count);
    g_byte_array_set_size(bundle->data, bytes);
    bundle->depth = 0;
}

struct span bundle_span(struct bundle *bundle)
{
    struct field *first = bundle_field(bundle, 0);
    const uint8_t *data = bundle->data->data;

    for (size_t i = 0; !bundle->settled && i < bundle->fields->len; i++) {
        first[i].data = data;
        data += first[i].length;
    }
    bundle->settled = true;
    return (struct span){first, first + bundle->fields->len};
}
