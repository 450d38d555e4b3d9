/* Reads code pages and character sets. */
#include "drivers/format/afp/foca.h"

#include "drivers/format/afp/gcgid.h"

#include <math.h>

#define RASTER 0x05
#define RELATIVE 0x02
#define BOLD_WEIGHT 7
#define BOX_BYTES 8
#define FULL_INDEX_BYTES 28
#define MOST_GLYPH_BYTES (1024 * 1024)

bool foca_codepage(struct span object, struct foca_codepage *codepage, GError **error)
{
    const struct field *descriptor = span_find(object, FIELD_CPD);
    const struct field *control = span_need(object, FIELD_CPC, 12, error);
    if (!control)
        return false;

    /* With X'FE', a count and that many Unicode values follow each code. */
    uint8_t form = control->data[9];
    *codepage = (struct foca_codepage){.double_byte = form == 0x0B || form == 0xFF,
                                       .space = control->data[11]};
    if (descriptor && descriptor->length >= 42)
        codepage->number = u16(descriptor->data + 40);
    if (codepage->double_byte)
        return true;
    if (form != 0x0A && form != 0xFE)
        return field_fail(control, error, "its group length of %u is not valid", form);

    g_autoptr(GByteArray) index = span_join(object, FIELD_CPI);
    for (size_t at = 0; at + 10 <= index->len;) {
        codepage->id[index->data[at + 9]] = name_at(index->data + at);
        at += 10;
        if (form == 0xFE && at < index->len)
            at += 1 + 4 * index->data[at];
    }
    return true;
}

void foca_charset_free(struct foca_charset *charset)
{
    g_free(charset->typeface);
    g_byte_array_unref(charset->index);
    g_byte_array_unref(charset->boxes);
    g_byte_array_unref(charset->patterns);
    g_hash_table_unref(charset->by_id);
    g_hash_table_unref(charset->by_unicode);
    g_free(charset);
}

static bool read_units(struct foca_charset *charset, GError **error)
{
    const struct field *control = charset->control;
    bool relative = control->data[4] == RELATIVE;
    uint32_t units = u16(control->data + 6);

    if (units == 0 || (charset->raster && charset->size == 0))
        return field_fail(control, error, "the font's size or units of measure are zero");
    if (!charset->raster) {
        charset->dots_per_em = 1;
        charset->dots_per_unit = 1.0F / (float)units;
        return true;
    }

    uint32_t resolution = control->length >= 28 ? u16(control->data + 24) : 0;
    if (resolution == 0)
        resolution = relative ? 3000 : units;
    charset->dots_per_em = charset->size * (float)resolution / 720;
    charset->dots_per_unit = (relative ? charset->dots_per_em : (float)resolution) / (float)units;
    return true;
}

/* There is an entry in the FNO and the FNP, and a part of the index, for each rotation. */
static void read_rotation(struct foca_charset *charset, struct span object, unsigned rotation)
{
    enum {
        ORIENTATION_BYTES = 26,
        POSITION_BYTES = 22
    };
    const struct field *orientations = span_find(object, FIELD_FNO);
    const struct field *positions = span_find(object, FIELD_FNP);
    size_t count = orientations ? orientations->length / ORIENTATION_BYTES : 0;
    size_t chosen = 0;

    for (size_t i = 0; i < count; i++)
        if (angle_at(orientations->data + i * ORIENTATION_BYTES + 2) == rotation)
            chosen = i;
    if (count > 0) {
        const uint8_t *orientation = orientations->data + chosen * ORIENTATION_BYTES;
        charset->rotation = angle_at(orientation + 2);
        charset->space = u16(orientation + 8) * charset->dots_per_unit;
    }
    if (positions && positions->length >= (chosen + 1) * POSITION_BYTES) {
        const uint8_t *position = positions->data + chosen * POSITION_BYTES;
        charset->underscore_width = u16(position + 17) * charset->dots_per_unit;
        charset->underscore_below = s16(position + 20) * charset->dots_per_unit;
    }

    size_t characters = charset->index->len / charset->index_length / MAX(count, 1);
    for (size_t i = chosen * characters; i < (chosen + 1) * characters; i++) {
        uint8_t *entry = charset->index->data + i * charset->index_length;
        struct name id = name_at(entry);
        void *unicode = GUINT_TO_POINTER(gcgid_unicode(id.text));

        g_hash_table_insert(charset->by_id, g_strdup(id.text), entry);
        if (unicode && !g_hash_table_contains(charset->by_unicode, unicode))
            g_hash_table_insert(charset->by_unicode, unicode, entry);
    }
}

struct foca_charset *foca_charset(struct span object, unsigned rotation, GError **error)
{
    const struct field *descriptor = span_need(object, FIELD_FND, 38, error);
    const struct field *control = descriptor ? span_need(object, FIELD_FNC, 22, error) : NULL;
    if (!control)
        return NULL;

    g_autoptr(FocaCharset) charset = g_new(struct foca_charset, 1);
    bool raster = control->data[1] == RASTER;
    *charset = (struct foca_charset){
        .typeface = name_long(descriptor->data, 32),
        .raster = raster,
        .bold = descriptor->data[32] >= BOLD_WEIGHT,
        .italic = descriptor->length > 64 && (descriptor->data[64] & 0x80),
        .size = raster ? (float)u16(descriptor->data + 36) / 10 : 0,
        .alignment = control->data[16] == 0   ? 1
                     : control->data[16] == 2 ? 4
                                              : 8,
        .index_length = control->data[15],
        .index = span_join(object, FIELD_FNI),
        .boxes = span_join(object, FIELD_FNM),
        .patterns = raster ? span_join(object, FIELD_FNG) : g_byte_array_new(),
        .by_id = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .by_unicode = g_hash_table_new(NULL, NULL),
        .control = control,
    };
    if (charset->index_length < (raster ? FULL_INDEX_BYTES : 10)) {
        field_fail(control, error, "its index entries of %u bytes are too short",
                   charset->index_length);
        return NULL;
    }
    if (!read_units(charset, error))
        return NULL;
    read_rotation(charset, object, rotation);
    return g_steal_pointer(&charset);
}

static void turn_right(struct fanfold_glyph *glyph, struct fanfold_pool *pool)
{
    size_t row = (glyph->width + 7) / 8, new_row = (glyph->height + 7) / 8;
    uint8_t *bits = fanfold_pool_alloc(pool, new_row * glyph->width);
    int32_t height = glyph->height;

    memset(bits, 0, new_row * glyph->width);
    for (int32_t y = 0; y < height; y++) {
        int32_t new_x = height - 1 - y;

        for (int32_t x = 0; x < glyph->width; x++)
            if (glyph->bits[y * row + x / 8] & 0x80 >> x % 8)
                bits[x * new_row + new_x / 8] |= 0x80 >> new_x % 8;
    }
    glyph->height = glyph->width;
    glyph->width = height;
    glyph->bits = bits;
}

static bool read_pattern(const struct foca_charset *charset, const uint8_t *entry,
                         struct fanfold_pool *pool, struct fanfold_glyph *glyph, GError **error)
{
    size_t box_at = (size_t)u16(entry + 16) * BOX_BYTES;

    if (box_at + BOX_BYTES > charset->boxes->len)
        return field_fail(charset->control, error, "character %s is not in the FNM",
                          name_at(entry).text);

    const uint8_t *box = charset->boxes->data + box_at;
    glyph->width = u16(box) + 1;
    glyph->height = u16(box + 2) + 1;
    uint64_t start = (uint64_t)u32(box + 4) * charset->alignment;
    uint64_t size = (uint64_t)(glyph->width + 7) / 8 * glyph->height;
    if (size > MOST_GLYPH_BYTES)
        return field_fail(charset->control, error,
                          "character %s claims %d by %d dots, which is more than %d MiB",
                          name_at(entry).text, glyph->width, glyph->height, MOST_GLYPH_BYTES >> 20);
    if (start + size > charset->patterns->len)
        return field_fail(charset->control, error,
                          "character %s claims %d by %d dots, which the FNG does not hold",
                          name_at(entry).text, glyph->width, glyph->height);

    glyph->bits = fanfold_pool_copy(pool, charset->patterns->data + start, size);
    glyph->left = lroundf(s16(entry + 18) * charset->dots_per_unit);
    glyph->top = lroundf(s16(entry + 26) * charset->dots_per_unit);
    for (unsigned turned = 0; turned < charset->rotation; turned += 90)
        turn_right(glyph, pool);
    return true;
}

bool foca_glyph(const struct foca_charset *charset, const char *id, gunichar unicode,
                struct fanfold_pool *pool, struct fanfold_glyph **glyph, GError **error)
{
    const uint8_t *entry = g_hash_table_lookup(charset->by_id, id);

    if (!entry)
        entry = g_hash_table_lookup(charset->by_unicode, GUINT_TO_POINTER(unicode));
    *glyph = NULL;
    if (!entry)
        return true;

    *glyph = fanfold_pool_alloc(pool, sizeof **glyph);
    **glyph = (struct fanfold_glyph){.unicode = unicode,
                                     .advance = u16(entry + 8) * charset->dots_per_unit};
    return !charset->raster || read_pattern(charset, entry, pool, *glyph, error);
}
