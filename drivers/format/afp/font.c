/* Makes a font of what the data, the libraries and the font map say about it. */
#include "drivers/format/afp/font.h"

#include "drivers/common/faces.h"
#include "drivers/format/afp/foca.h"
#include "drivers/format/afp/font-map.h"
#include "drivers/format/afp/gcgid.h"

#define UNKNOWN 0xFFFD
#define STANDARD_SIZE 10
#define STANDARD_FAMILY "Liberation Sans"

/* A font in the making. */
struct maker {
    struct scope *scope;
    const struct font_map *map;
    struct font_request request; /* with what its coded font adds */
    struct font_facts facts;
    struct fanfold_pool *pool;
    struct font *font;
    struct foca_codepage codepage;
    const struct codepage *encoding; /* or NULL, if the code page is a resource and no more */
    size_t bytes;
};

void font_request_init(struct font_request *request)
{
    memset(request, 0, sizeof *request);
}

void font_request_table(struct font_request *request, const char *name)
{
    font_request_init(request);
    g_strlcpy(request->coded_font.text, name, sizeof request->coded_font.text);
    request->is_table = true;
}

G_GNUC_PRINTF(2, 3) static void remark(struct maker *maker, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    const char *before = maker->font->remark;
    g_autofree char *all = g_strconcat(before ? before : "", before ? ", and " : "", text, NULL);
    maker->font->remark = fanfold_pool_copy(maker->pool, all, strlen(all));
}

/* The second character of a font's name only tells for which way of printing it was stored, so
 * the one for any way will do as well. `*found` is NULL if there is neither. */
static bool find(struct maker *maker, enum resource_kind kind, struct name name,
                 const struct resource **found, GError **error)
{
    *found = NULL;
    for (int tries = 0; tries < 2 && name.text[0] && !*found; tries++) {
        if (!scope_try(maker->scope, kind, name.text, found, error))
            return false;
        if (kind == RESOURCE_CODEPAGE || maker->request.is_table || name.text[1] == '0')
            break;
        name.text[1] = '0';
    }
    return true;
}

static bool read_coded_font(struct maker *maker, GError **error)
{
    struct font_request *request = &maker->request;
    const struct resource *resource;

    if (!find(maker, RESOURCE_CODED_FONT, request->coded_font, &resource, error))
        return false;
    if (!resource)
        return true;

    const struct field *index = span_need(resource->object, FIELD_CFI, 25, error);
    if (!index)
        return resource_blame(resource, error);
    request->is_table = false;
    request->charset = name_at(index->data);
    request->codepage = name_at(index->data + 8);
    if (request->twips == 0)
        request->twips = u16(index->data + 16);
    if (index->data[24] != 0)
        request->coding = FONT_DOUBLE_BYTE;
    return true;
}

static const struct codepage *encoding_numbered(unsigned number)
{
    g_autofree char *name = g_strdup_printf("%u", number);

    return number > 0 && number < 0xFFFF ? codepage_find(name, NULL) : NULL;
}

/* What the map says, or else the number that the name or the data gives. */
static bool find_encoding(struct maker *maker, GError **error)
{
    struct font_request *request = &maker->request;
    const char *name = request->codepage.text;
    guint64 number = maker->codepage.number ? maker->codepage.number : request->number;
    struct font_facts facts = {.encoding = name[0] ? NULL : maker->facts.encoding};

    font_map_apply(maker->map, FONT_MAP_CODEPAGE, name, &facts);
    if (g_str_has_prefix(name, "T100") || g_str_has_prefix(name, "T1V1"))
        g_ascii_string_to_unsigned(name + 4, 10, 1, 9999, &number, NULL);

    if (facts.encoding)
        return (maker->encoding = codepage_find(facts.encoding, error)) != NULL;
    if (number == 1200 || number == 13488)
        request->coding = FONT_UTF16;
    else if (number == 1208)
        request->coding = FONT_UTF8;
    else
        maker->encoding = encoding_numbered(number);
    return true;
}

static bool read_codepage(struct maker *maker, GError **error)
{
    const struct codepage *of_data = scope_shelf(maker->scope)->codepage;
    struct font_request *request = &maker->request;
    struct font *font = maker->font;
    const struct resource *resource;

    if (!find(maker, RESOURCE_CODEPAGE, request->codepage, &resource, error))
        return false;
    if (resource && !foca_codepage(resource->object, &maker->codepage, error))
        return resource_blame(resource, error);
    if (!find_encoding(maker, error))
        return false;
    if (maker->codepage.double_byte && request->coding == FONT_SINGLE_BYTE)
        request->coding = FONT_DOUBLE_BYTE;
    font->coding = request->coding;

    if (!resource && !maker->encoding) {
        maker->encoding = codepage_is_ebcdic(of_data) ? of_data : encoding_numbered(500);
        if (request->codepage.text[0] && font->coding == FONT_SINGLE_BYTE)
            remark(maker, "code page %s is in no library or font map, so it is read as %s",
                   request->codepage.text, codepage_name(maker->encoding));
    }
    font->space = resource                              ? maker->codepage.space
                  : codepage_is_ebcdic(maker->encoding) ? EBCDIC_BLANK
                                                        : ' ';

    for (unsigned code = 0; code < 256; code++) {
        const char *id = maker->codepage.id[code].text;
        gunichar character = gcgid_unicode(id);

        if (!character && maker->encoding && (id[0] || !resource))
            character = codepage_char(maker->encoding, code);
        if (character == UNKNOWN || g_unichar_iscntrl(character))
            character = 0;
        font->unicode[code] = character == 0xAD ? '-' : character;
    }
    font->unicode[font->space] = ' ';
    return true;
}

static bool make_glyphs(struct maker *maker, const struct foca_charset *charset,
                        struct fanfold_glyph **glyphs, GError **error)
{
    struct font *font = maker->font;

    for (unsigned code = 0; code < 256; code++) {
        if (!foca_glyph(charset, maker->codepage.id[code].text, font->unicode[code], maker->pool,
                        &glyphs[code], error))
            return false;
        if (glyphs[code] && (maker->bytes += (size_t)glyphs[code]->width * glyphs[code]->height /
                                             8) > LIBRARY_MOST_BYTES)
            return fail(error, FANFOLD_LIMIT, "its characters take more than %d MiB",
                        LIBRARY_MOST_BYTES >> 20);
    }

    /* A printer makes the variable space itself, whatever the font has for it. */
    struct fanfold_glyph *given = glyphs[font->space];
    glyphs[font->space] = pool_zeroed(maker->pool, sizeof *given);
    glyphs[font->space]->unicode = ' ';
    glyphs[font->space]->advance = charset->space > 0 || !given ? charset->space : given->advance;
    return true;
}

static char *raster_key(const struct maker *maker, struct span object, unsigned rotation)
{
    g_autofree char *content = span_hash(object);
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);

    g_checksum_update(sum, (const uint8_t *)content, -1);
    g_checksum_update(sum, (const uint8_t *)maker->codepage.id, sizeof maker->codepage.id);
    g_checksum_update(sum, (const uint8_t *)maker->font->unicode, sizeof maker->font->unicode);
    return g_strdup_printf("%s-%u-%u", g_checksum_get_string(sum), maker->font->space, rotation);
}

static void use_raster(struct maker *maker, struct span object, const struct foca_charset *charset,
                       struct fanfold_glyph **glyphs)
{
    struct font *font = maker->font;
    g_autofree char *key = raster_key(maker, object, charset->rotation);
    struct fanfold_font *face = fanfold_font_new(maker->pool, key);
    float dot = charset->size / charset->dots_per_em;

    face->glyphs = (const struct fanfold_glyph *const *)glyphs;
    face->dots_per_em = charset->dots_per_em;
    face->bold = charset->bold;
    face->italic = charset->italic;
    font->face = face;
    font->size = charset->size;
    font->underscore_below = charset->underscore_below * dot;
    font->underscore_width = charset->underscore_width * dot;
    for (unsigned code = 0; code < 256; code++) {
        font->advance[code] = glyphs[code] ? glyphs[code]->advance * dot : 0;
        font->unicode[code] = !glyphs[code]         ? 0
                              : font->unicode[code] ? font->unicode[code]
                                                    : UNKNOWN;
    }
    if (charset->rotation != maker->request.rotation)
        remark(maker, "font %s has no characters turned by %u degrees, so they stand upright",
               font->name, maker->request.rotation);
}

/* The 3800's tables are known as X0GT10 and C0D0GT10 too. */
static bool use_table(struct maker *maker, GError **error)
{
    const struct font_request *request = &maker->request;
    const struct shelf *shelf = scope_shelf(maker->scope);
    const char *charset = request->charset.text, *coded = request->coded_font.text;
    const char *name = request->is_table                                          ? coded
                       : strlen(charset) > 4 && memcmp(charset + 2, "D0", 2) == 0 ? charset + 4
                       : strlen(coded) > 2                                        ? coded + 2
                                                                                  : NULL;
    const struct chars *table = NULL;

    if (name)
        table = chars_load(shelf->library, CHARS_TABLE, name, shelf->codepage, maker->pool,
                           request->is_table ? error : NULL);
    if (!table)
        return !request->is_table;
    maker->font->table = table;
    maker->font->face = table->font;
    maker->font->size = table->size;
    maker->font->pitch = table->pitch;
    return true;
}

static bool use_family(struct maker *maker, GError **error)
{
    const struct font_facts *facts = &maker->facts;
    const char *family = facts->family ? facts->family : STANDARD_FAMILY;
    struct font *font = maker->font;
    bool bold = facts->bold > 0, italic = facts->italic > 0;
    g_autofree char *key = g_strdup_printf("%s %d %d", family, bold, italic);
    struct fanfold_font *face = fanfold_font_new(maker->pool, key);

    face->family = fanfold_pool_copy(maker->pool, family, strlen(family));
    face->bold = bold;
    face->italic = italic;
    font->face = face;
    font->pitch = facts->pitch;
    /* Typewriter faces are six tenths as wide as they are high. */
    font->size = facts->size > 0    ? facts->size
                 : facts->pitch > 0 ? facts->pitch / 0.6F
                                    : STANDARD_SIZE;
    if (!facts->family)
        remark(maker, "font %s is in no library or font map, so it prints in %s at %g points",
               font->name, family, font->size);
    return (font->family = family_find(family, bold, italic, error)) != NULL;
}

/* `glyphs` have the advances of an outline font, or are all NULL. */
static bool use_stand_in(struct maker *maker, struct fanfold_glyph *const *glyphs, GError **error)
{
    struct font *font = maker->font;

    if ((!maker->facts.family || maker->request.is_table) && !use_table(maker, error))
        return false;
    if (!font->table && !use_family(maker, error))
        return false;

    font->rotation = maker->request.rotation;
    for (unsigned code = 0; code < 256; code++) {
        if (font->table && font->unicode[code] > ' ')
            font->unicode[code] = chars_slug(font->table, font->unicode[code]);
        if (font->unicode[code] == 0)
            continue;

        bool given = glyphs[code] && glyphs[code]->advance > 0 && font->pitch == 0;
        font->advance[code] = given ? glyphs[code]->advance * font->size
                                    : font_face_advance(font, font->unicode[code]);
        font->fitted |= given;
    }
    return true;
}

static void learn_facts(struct maker *maker)
{
    const struct font_request *request = &maker->request;

    maker->facts.size = (float)request->twips / 20;
    font_map_apply(maker->map, FONT_MAP_FONT, request->charset.text, &maker->facts);
    font_map_apply(maker->map, FONT_MAP_FONT, request->coded_font.text, &maker->facts);
    if (request->bold)
        maker->facts.bold = 1;
    if (request->italic)
        maker->facts.italic = 1;
    font_map_apply(maker->map, FONT_MAP_TYPEFACE, request->typeface, &maker->facts);
}

static bool read_charset(struct maker *maker, GError **error)
{
    struct fanfold_glyph **glyphs = pool_zeroed(maker->pool, 256 * sizeof *glyphs);
    const struct resource *resource = NULL;

    if (maker->font->coding == FONT_SINGLE_BYTE &&
        !find(maker, RESOURCE_CHARSET, maker->request.charset, &resource, error))
        return false;
    if (!resource)
        return use_stand_in(maker, glyphs, error);

    g_autoptr(FocaCharset) charset = foca_charset(resource->object, maker->request.rotation, error);
    if (!charset || !make_glyphs(maker, charset, glyphs, error))
        return resource_blame(resource, error);
    if (charset->raster) {
        use_raster(maker, resource->object, charset, glyphs);
        return true;
    }
    if (charset->bold)
        maker->facts.bold = 1;
    if (charset->italic)
        maker->facts.italic = 1;
    font_map_apply(maker->map, FONT_MAP_TYPEFACE, charset->typeface, &maker->facts);
    return use_stand_in(maker, glyphs, error);
}

static bool make_font(struct maker *maker, GError **error)
{
    const struct font_request *request = &maker->request;
    struct font *font = maker->font;

    if (!read_coded_font(maker, error))
        return false;

    const char *name = request->coded_font.text[0] ? request->coded_font.text
                       : request->charset.text[0]  ? request->charset.text
                                                   : request->typeface;
    font->name = fanfold_pool_copy(maker->pool, name, strlen(name));
    learn_facts(maker);
    if (!read_codepage(maker, error) || !read_charset(maker, error))
        return false;
    for (unsigned code = 0; code < 256; code++)
        if (font->unicode[code] < G_N_ELEMENTS(font->ascii_code))
            font->ascii_code[font->unicode[code]] = code;
    if (font->underscore_width == 0) {
        font->underscore_below = font->size / 10;
        font->underscore_width = font->size / 20;
    }
    return true;
}

const struct font *font_load(struct scope *scope, const struct font_request *request, size_t *cost,
                             GError **error)
{
    struct shelf *shelf = scope_shelf(scope);
    struct font *font = scope_recall(scope, request, sizeof *request);

    if (font)
        return font;
    if (!shelf->font_map && !(shelf->font_map = font_map_load(shelf->library, error)))
        return NULL;

    pool_guard struct fanfold_pool *pool = fanfold_pool_new();
    font = pool_zeroed(pool, sizeof *font);
    struct maker maker = {
        .scope = scope, .map = shelf->font_map, .request = *request, .pool = pool, .font = font};
    if (!make_font(&maker, error))
        return NULL;
    *cost += maker.bytes;
    scope_remember(scope, request, sizeof *request, font, g_steal_pointer(&pool), maker.bytes);
    return font;
}

float font_face_advance(const struct font *font, gunichar character)
{
    if (font->pitch > 0)
        return font->pitch;

    const struct face *face = family_fallback(font->family, character);
    if (!face)
        face = family_face(font->family);
    return (float)face_width(face, face_glyph(face, character)) * font->size / 1000;
}

int font_code(const struct font *font, gunichar character)
{
    if (character == ' ')
        return font->space;
    if (character < 128 && font->unicode[font->ascii_code[character]] == character)
        return font->ascii_code[character];
    for (int code = 0; code < 256; code++)
        if (font->unicode[code] == character)
            return code;
    return -1;
}
