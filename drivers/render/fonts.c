/* Installed faces as PDF fonts. */
#include "drivers/render/fonts.h"

#include "drivers/common/faces.h"
#include "drivers/render/cmap.h"
#include "drivers/render/syntax.h"

#include <stdlib.h>

#define MOST_CODES 65536
#define MOST_MISSING_CODES 4096
#define MOST_MISSING_NAMED 8

enum {
    FLAG_FIXED = 1,
    FLAG_SYMBOLIC = 4,
    FLAG_LATIN = 32,
    FLAG_ITALIC = 64
};

/* A font with two-byte codes. */
struct wide_font {
    unsigned number;
    struct face *face;
    GArray *characters; /* by code */
    GHashTable *codes;  /* by character */
};

struct pdf_typeface {
    struct pdf_fonts *fonts;
    struct family *family;
    unsigned ascii_font;
    GHashTable *faces; /* that has each character met so far */
};

struct pdf_fonts {
    struct pdf_file *file;
    struct pdf_store *store;
    GHashTable *typefaces; /* by family */
    GHashTable *by_key;    /* the same, by the key of a font */
    GPtrArray *wide;
    hb_set_t *missing;
};

static void wide_font_free(void *data)
{
    struct wide_font *font = data;

    g_array_unref(font->characters);
    g_hash_table_unref(font->codes);
    g_free(font);
}

static void typeface_free(void *data)
{
    struct pdf_typeface *typeface = data;

    g_hash_table_unref(typeface->faces);
    g_free(typeface);
}

struct pdf_fonts *pdf_fonts_new(struct pdf_file *file, struct pdf_store *store)
{
    struct pdf_fonts *fonts = g_new(struct pdf_fonts, 1);

    *fonts = (struct pdf_fonts){
        .file = file,
        .store = store,
        .typefaces = g_hash_table_new_full(NULL, NULL, NULL, typeface_free),
        .by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .wide = g_ptr_array_new_with_free_func(wide_font_free),
        .missing = hb_set_create(),
    };
    return fonts;
}

void pdf_fonts_free(struct pdf_fonts *fonts)
{
    g_hash_table_unref(fonts->typefaces);
    g_hash_table_unref(fonts->by_key);
    g_ptr_array_unref(fonts->wide);
    hb_set_destroy(fonts->missing);
    g_free(fonts);
}

struct pdf_typeface *pdf_fonts_typeface(struct pdf_fonts *fonts, const struct fanfold_font *font,
                                        GError **error)
{
    struct pdf_typeface *typeface =
        font->key ? g_hash_table_lookup(fonts->by_key, font->key) : NULL;

    if (typeface)
        return typeface;

    struct family *family =
        family_find(font->family ? font->family : "monospace", font->bold, font->italic, error);
    if (!family)
        return NULL;
    typeface = g_hash_table_lookup(fonts->typefaces, family);
    if (!typeface) {
        typeface = g_new(struct pdf_typeface, 1);
        *typeface = (struct pdf_typeface){fonts, family, 0, g_hash_table_new(NULL, NULL)};
        g_hash_table_insert(fonts->typefaces, family, typeface);
    }
    if (font->key)
        g_hash_table_insert(fonts->by_key, g_strdup(font->key), typeface);
    return typeface;
}

/* Six capitals mark a subset, and tell it from other subsets of the face. */
static char *subset_name(const struct face *face, GBytes *program)
{
    char *name = g_strconcat("AAAAAA+", face->name, NULL);

    for (unsigned i = 0, hash = g_bytes_hash(program); name[i] != '+'; i++, hash /= 26)
        name[i] = (char)('A' + hash % 26);
    return name;
}

static unsigned write_descriptor(struct pdf_file *file, const struct face *face, const char *name,
                                 GBytes *program, unsigned flags)
{
    size_t size;
    const void *data = g_bytes_get_data(program, &size);
    g_autofree char *entries =
        face->is_truetype ? g_strdup_printf("/Length1 %zu", size) : g_strdup("/Subtype/OpenType");
    const unsigned stream = pdf_file_stream(file, 0, entries, data, size);

    flags |= (face->cell ? FLAG_FIXED : 0) | (face->slant != 0 ? FLAG_ITALIC : 0);
    return pdf_file_object(
        file, 0,
        "<</Type/FontDescriptor/FontName/%s/Flags %u/FontBBox[%f %f %f %f]/ItalicAngle %f"
        "/Ascent %f/Descent %f/CapHeight %f/StemV 80/FontFile%u %R>>",
        name, flags, (double)face->box[0], (double)face->box[1], (double)face->box[2],
        (double)face->box[3], face->slant, (double)face->ascent, (double)face->descent,
        (double)face->cap_height, face->is_truetype ? 2 : 3, stream);
}

static unsigned write_ascii_font(struct pdf_file *file, struct face *face)
{
    GBytes *program = face_ascii_subset(face);
    g_autofree char *name = subset_name(face, program);
    g_autoptr(GString) widths = g_string_new(NULL);

    for (gunichar character = ' '; character <= '~'; character++)
        pdf_format(widths, "%u ", face_width(face, face_glyph(face, character)));

    const unsigned descriptor = write_descriptor(file, face, name, program, FLAG_LATIN);
    return pdf_file_object(file, 0,
                           "<</Type/Font/Subtype/TrueType/BaseFont/%s/Encoding/WinAnsiEncoding"
                           "/FirstChar %u/LastChar %u/Widths[%s]/FontDescriptor %R>>",
                           name, ' ', '~', widths->str, descriptor);
}

static unsigned ascii_font(struct pdf_typeface *typeface)
{
    struct pdf_fonts *fonts = typeface->fonts;
    struct face *face = family_face(typeface->family);

    if (!typeface->ascii_font)
        typeface->ascii_font = pdf_store_find(fonts->store, PDF_STORED_ASCII_FONT, face->name);
    if (!typeface->ascii_font)
        typeface->ascii_font = pdf_store_keep(fonts->store, PDF_STORED_ASCII_FONT, face->name,
                                              write_ascii_font(fonts->file, face));
    return typeface->ascii_font;
}

static struct wide_font *add_wide_font(struct pdf_fonts *fonts, struct face *face, unsigned number)
{
    struct wide_font *font = g_new(struct wide_font, 1);

    *font = (struct wide_font){number, face, g_array_new(FALSE, TRUE, sizeof(gunichar)),
                               g_hash_table_new(NULL, NULL)};
    g_array_set_size(font->characters, 1);
    g_ptr_array_add(fonts->wide, font);
    return font;
}

static struct wide_font *wide_font(struct pdf_fonts *fonts, struct face *face)
{
    for (unsigned i = 0; i < fonts->wide->len; i++) {
        struct wide_font *font = fonts->wide->pdata[i];

        if (font->face == face)
            return font;
    }

    const unsigned number = pdf_file_reserve(fonts->file);
    pdf_file_note(fonts->file, PDF_NOTE_FACE, number, face->place);
    return add_wide_font(fonts, face, number);
}

/* TrueType codes are mapped to glyphs, so even a missing character has a code of its own and can
 * be searched for. Other faces' codes must be their glyphs. 0 if there is no code to be had. */
static unsigned add_code(struct pdf_fonts *fonts, struct wide_font *font, gunichar character)
{
    const unsigned glyph = face_glyph(font->face, character);
    const unsigned code = font->face->is_truetype ? font->characters->len : glyph;

    if (!glyph)
        hb_set_add(fonts->missing, character);
    if (code == 0 || code >= (glyph ? MOST_CODES : MOST_MISSING_CODES))
        return 0;
    if (code >= font->characters->len)
        g_array_set_size(font->characters, code + 1);
    if (!g_array_index(font->characters, gunichar, code))
        g_array_index(font->characters, gunichar, code) = character;
    g_hash_table_insert(font->codes, GUINT_TO_POINTER(character), GUINT_TO_POINTER(code));
    return code;
}

static struct pdf_character wide_character(struct pdf_typeface *typeface, gunichar character)
{
    struct pdf_fonts *fonts = typeface->fonts;
    void *key = GUINT_TO_POINTER(character);
    struct face *face = g_hash_table_lookup(typeface->faces, key);

    if (!face && !hb_set_has(fonts->missing, character) &&
        (face = family_fallback(typeface->family, character)))
        g_hash_table_insert(typeface->faces, key, face);
    if (!face)
        face = family_face(typeface->family);

    struct wide_font *font = wide_font(fonts, face);
    unsigned code = GPOINTER_TO_UINT(g_hash_table_lookup(font->codes, key));
    if (!code && (code = add_code(fonts, font, character))) {
        g_autofree char *note = g_strdup_printf("%X", character);

        pdf_file_note(fonts->file, PDF_NOTE_CHARACTER, font->number, note);
    }

    const unsigned glyph = code ? face_glyph(face, character) : 0;
    const int width = face_width(face, glyph);
    return (struct pdf_character){font->number,    code,  2,
                                  face->cell != 0, width, width ? 0 : face_middle(face, glyph)};
}

struct pdf_character pdf_typeface_character(struct pdf_typeface *typeface, gunichar character)
{
    const struct face *face = family_face(typeface->family);

    if (character < ' ' || character > '~' || !face->has_ascii)
        return wide_character(typeface, character);

    const int width = face->cell ? face->cell : face_width(face, face_glyph(face, character));
    return (struct pdf_character){ascii_font(typeface), character, 1, face->cell != 0, width};
}

bool pdf_fonts_recall_face(struct pdf_fonts *fonts, unsigned number, const char *note,
                           GError **error)
{
    struct face *face = face_at(note);

    /* The font was removed meanwhile. The pages that use it still need one. */
    if (!face) {
        const struct family *family = family_find("monospace", false, false, error);

        if (!family)
            return false;
        face = family_face(family);
    }
    add_wide_font(fonts, face, number);
    return true;
}

void pdf_fonts_recall_character(struct pdf_fonts *fonts, unsigned number, const char *note)
{
    for (unsigned i = 0; i < fonts->wide->len; i++) {
        struct wide_font *font = fonts->wide->pdata[i];

        if (font->number == number)
            add_code(fonts, font, strtoul(note, NULL, 16));
    }
}

static void write_wide_font(struct pdf_file *file, const struct wide_font *font)
{
    const struct face *face = font->face;
    const gunichar *characters = (const void *)font->characters->data;
    const unsigned count = font->characters->len;
    g_autoptr(GString) widths = g_string_new(NULL);
    g_autofree uint16_t *map = g_new0(uint16_t, count);
    hb_set_t *glyphs = hb_set_create();

    for (unsigned code = 0; code < count; code++) {
        const unsigned glyph = code ? face_glyph(face, characters[code]) : 0;

        if (code && !characters[code])
            continue;
        hb_set_add(glyphs, glyph);
        map[code] = GUINT16_TO_BE(glyph);
        pdf_format(widths, "%u[%u]", code, face_width(face, glyph));
    }

    g_autoptr(GBytes) program = face_subset(face, glyphs);
    g_autofree char *name = subset_name(face, program);
    g_autoptr(GString) kind = g_string_new(face->is_truetype ? "2" : "0");
    hb_set_destroy(glyphs);
    if (face->is_truetype)
        pdf_format(kind, "/CIDToGIDMap %R", pdf_file_stream(file, 0, "", map, count * sizeof *map));

    const unsigned descriptor = write_descriptor(file, face, name, program, FLAG_SYMBOLIC);
    const unsigned descendant =
        pdf_file_object(file, 0,
                        "<</Type/Font/Subtype/CIDFontType%s/BaseFont/%s/FontDescriptor %R/W[%s]"
                        "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>>>",
                        kind->str, name, descriptor, widths->str);
    const unsigned cmap = pdf_cmap_write(file, characters, count, 2);
    pdf_file_object(file, font->number,
                    "<</Type/Font/Subtype/Type0/BaseFont/%s/Encoding/Identity-H"
                    "/DescendantFonts[%R]/ToUnicode %R>>",
                    name, descendant, cmap);
}

void pdf_fonts_finish(struct pdf_fonts *fonts)
{
    for (unsigned i = 0; i < fonts->wide->len; i++)
        write_wide_font(fonts->file, fonts->wide->pdata[i]);
}

char *pdf_fonts_missing(const struct pdf_fonts *fonts)
{
    const unsigned count = hb_set_get_population(fonts->missing);
    hb_codepoint_t character = HB_SET_VALUE_INVALID;

    if (count == 0)
        return NULL;

    GString *text = g_string_new("no installed font has");
    for (unsigned i = 0; i < MOST_MISSING_NAMED && hb_set_next(fonts->missing, &character); i++)
        g_string_append_printf(text, "%s U+%04X", i ? "," : "", character);
    if (count > MOST_MISSING_NAMED)
        g_string_append_printf(text, " and %u more", count - MOST_MISSING_NAMED);
    g_string_append(text, count == 1 ? ", so it printed as a box; install a font that has it"
                                     : ", so they printed as boxes; install a font that has them");
    return g_string_free(text, FALSE);
}
