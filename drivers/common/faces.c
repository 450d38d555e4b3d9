/* The installed faces: finding them, measuring them and cutting subsets. */
#include "drivers/common/faces.h"

#include <fontconfig/fontconfig.h>
#include <hb-ot.h>
#include <hb-subset.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct family {
    struct face *face;
    FcFontSet *candidates; /* every installed face, the likest first */
};

G_LOCK_DEFINE_STATIC(cache);
static GHashTable *faces;    /* by place; NULL for one that cannot be used */
static GHashTable *families; /* by style and name */

static hb_blob_t *table_of(hb_face_t *face, const char *tag)
{
    return hb_face_reference_table(face, hb_tag_from_string(tag, -1));
}

static bool has_table(hb_face_t *face, const char *tag)
{
    hb_blob_t *table = table_of(face, tag);
    const bool found = hb_blob_get_length(table) > 0;

    hb_blob_destroy(table);
    return found;
}

static int thousandths(const struct face *face, int units)
{
    return (int)lround(units * 1000.0 / hb_face_get_upem(hb_font_get_face(face->font)));
}

unsigned face_glyph(const struct face *face, gunichar character)
{
    hb_codepoint_t glyph;

    return hb_font_get_nominal_glyph(face->font, character, &glyph) ? glyph : 0;
}

int face_width(const struct face *face, unsigned glyph)
{
    return thousandths(face, hb_font_get_glyph_h_advance(face->font, glyph));
}

int face_middle(const struct face *face, unsigned glyph)
{
    hb_glyph_extents_t ink = {0};

    hb_font_get_glyph_extents(face->font, glyph, &ink);
    return thousandths(face, ink.x_bearing + ink.width / 2);
}

static int metric(const struct face *face, hb_ot_metrics_tag_t tag)
{
    hb_position_t value;

    hb_ot_metrics_get_position_with_fallback(face->font, tag, &value);
    return thousandths(face, value);
}

static void read_box(struct face *face)
{
    enum {
        BOX_OFFSET = 36
    };
    hb_blob_t *head = table_of(hb_font_get_face(face->font), "head");
    unsigned size;
    const uint8_t *data = (const uint8_t *)hb_blob_get_data(head, &size);

    for (unsigned i = 0, at = BOX_OFFSET; i < 4 && at + 2 <= size; i++, at += 2)
        face->box[i] = thousandths(face, (int16_t)(data[at] << 8 | data[at + 1]));
    hb_blob_destroy(head);
}

static char *read_name(hb_face_t *face)
{
    char name[64];
    unsigned size = sizeof name;

    hb_ot_name_get_utf8(face, HB_OT_NAME_ID_POSTSCRIPT_NAME, HB_LANGUAGE_INVALID, &size, name);
    return g_strcanon(g_strdup(size ? name : "Face"), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS, '-');
}

static void measure(struct face *face)
{
    face->ascent = metric(face, HB_OT_METRICS_TAG_HORIZONTAL_ASCENDER);
    face->descent = metric(face, HB_OT_METRICS_TAG_HORIZONTAL_DESCENDER);
    face->cap_height = metric(face, HB_OT_METRICS_TAG_CAP_HEIGHT);
    face->slant = hb_style_get_value(face->font, HB_STYLE_TAG_SLANT_ANGLE);
    read_box(face);

    face->has_ascii = face->is_truetype;
    face->cell = face_width(face, face_glyph(face, ' '));
    for (gunichar character = ' '; character <= '~'; character++) {
        const unsigned glyph = face_glyph(face, character);

        if (!glyph)
            face->has_ascii = false;
        if (face_width(face, glyph) != face->cell)
            face->cell = 0;
    }
}

static struct face *load(const char *place)
{
    char *path;
    const unsigned index = strtoul(place, &path, 10);
    hb_blob_t *blob = hb_blob_create_from_file(path + (*path == ' '));
    hb_face_t *tables = hb_face_create(blob, index);
    struct face *face = NULL;

    if (has_table(tables, "glyf") || has_table(tables, "CFF ")) {
        face = g_new0(struct face, 1);
        face->place = g_strdup(place);
        face->name = read_name(tables);
        face->is_truetype = has_table(tables, "glyf");
        face->font = hb_font_create(tables);
        hb_font_make_immutable(face->font);
        measure(face);
    }
    hb_face_destroy(tables);
    hb_blob_destroy(blob);
    return face;
}

static struct face *load_once(const char *place)
{
    void *face;

    if (!faces)
        faces = g_hash_table_new(g_str_hash, g_str_equal);
    if (!g_hash_table_lookup_extended(faces, place, NULL, &face)) {
        face = load(place);
        g_hash_table_insert(faces, g_strdup(place), face);
    }
    return face;
}

struct face *face_at(const char *place)
{
    G_LOCK(cache);
    struct face *face = load_once(place);
    G_UNLOCK(cache);
    return face;
}

static struct face *load_candidate(const FcPattern *candidate, gunichar character)
{
    FcChar8 *path;
    FcCharSet *characters;
    FcBool is_colour = FcFalse;
    int index = 0;

    FcPatternGetBool(candidate, FC_COLOR, 0, &is_colour);
    FcPatternGetInteger(candidate, FC_INDEX, 0, &index);
    if (is_colour || FcPatternGetString(candidate, FC_FILE, 0, &path) != FcResultMatch ||
        FcPatternGetCharSet(candidate, FC_CHARSET, 0, &characters) != FcResultMatch ||
        !FcCharSetHasChar(characters, character))
        return NULL;

    /* The high half of the index names an instance of a variable font. */
    g_autofree char *place = g_strdup_printf("%d %s", index & 0xffff, (const char *)path);
    struct face *face = load_once(place);
    return face && face_glyph(face, character) ? face : NULL;
}

static struct face *first_with(const FcFontSet *candidates, gunichar character)
{
    struct face *face = NULL;

    for (int i = 0; candidates && i < candidates->nfont && !face; i++)
        face = load_candidate(candidates->fonts[i], character);
    return face;
}

static struct family *family_new(const char *name, bool bold, bool italic)
{
    FcPattern *pattern = FcPatternCreate();
    FcResult result;

    FcPatternAddString(pattern, FC_FAMILY, (const FcChar8 *)name);
    FcPatternAddInteger(pattern, FC_WEIGHT, bold ? FC_WEIGHT_BOLD : FC_WEIGHT_REGULAR);
    FcPatternAddInteger(pattern, FC_SLANT, italic ? FC_SLANT_ITALIC : FC_SLANT_ROMAN);
    FcConfigSubstitute(NULL, pattern, FcMatchPattern);
    FcDefaultSubstitute(pattern);
    FcFontSet *candidates = FcFontSort(NULL, pattern, FcFalse, NULL, &result);
    FcPatternDestroy(pattern);

    struct face *face = first_with(candidates, ' ');
    if (!face) {
        g_clear_pointer(&candidates, FcFontSetDestroy);
        return NULL;
    }
    return g_memdup2(&(struct family){face, candidates}, sizeof(struct family));
}

struct family *family_find(const char *name, bool bold, bool italic, GError **error)
{
    g_autofree char *key = g_strdup_printf("%d%d%s", bold, italic, name);

    G_LOCK(cache);
    if (!families)
        families = g_hash_table_new(g_str_hash, g_str_equal);
    struct family *family = g_hash_table_lookup(families, key);
    if (!family && (family = family_new(name, bold, italic)))
        g_hash_table_insert(families, g_steal_pointer(&key), family);
    G_UNLOCK(cache);

    if (!family)
        error_set(error, FANFOLD_IO,
                  "no TrueType or OpenType font is installed; install fonts-liberation2");
    return family;
}

struct face *family_face(const struct family *family)
{
    return family->face;
}

struct face *family_fallback(struct family *family, gunichar character)
{
    if (face_glyph(family->face, character))
        return family->face;

    G_LOCK(cache);
    struct face *face = first_with(family->candidates, character);
    G_UNLOCK(cache);
    return face;
}

/* Takes `input`. A face that cannot be cut is given whole. */
static GBytes *cut(const struct face *face, hb_subset_input_t *input, unsigned flags)
{
    static const char *const needless[] = {"GSUB", "GPOS", "GDEF", "MATH", "fvar",
                                           "gvar", "avar", "HVAR", "MVAR", "STAT"};
    hb_face_t *whole = hb_font_get_face(face->font);

    for (size_t i = 0; i < G_N_ELEMENTS(needless); i++)
        hb_set_add(hb_subset_input_set(input, HB_SUBSET_SETS_DROP_TABLE_TAG),
                   hb_tag_from_string(needless[i], -1));
    hb_subset_input_set_flags(input,
                              flags | HB_SUBSET_FLAGS_NO_HINTING | HB_SUBSET_FLAGS_NOTDEF_OUTLINE);

    hb_face_t *subset = hb_subset_or_fail(whole, input);
    hb_blob_t *blob = hb_face_reference_blob(subset ? subset : whole);
    unsigned size;
    const char *data = hb_blob_get_data(blob, &size);
    GBytes *bytes = g_bytes_new(data, size);

    hb_blob_destroy(blob);
    hb_face_destroy(subset);
    hb_subset_input_destroy(input);
    return bytes;
}

static hb_subset_input_t *input_new(void)
{
    hb_subset_input_t *input = hb_subset_input_create_or_fail();

    if (!input)
        g_error("out of memory");
    return input;
}

GBytes *face_subset(const struct face *face, const hb_set_t *glyphs)
{
    hb_subset_input_t *input = input_new();

    hb_set_union(hb_subset_input_glyph_set(input), glyphs);
    return cut(face, input, HB_SUBSET_FLAGS_RETAIN_GIDS);
}

GBytes *face_ascii_subset(struct face *face)
{
    G_LOCK(cache);
    if (!face->ascii_subset) {
        hb_subset_input_t *input = input_new();

        hb_set_add_range(hb_subset_input_unicode_set(input), ' ', '~');
        face->ascii_subset = cut(face, input, 0);
    }
    G_UNLOCK(cache);
    return face->ascii_subset;
}
