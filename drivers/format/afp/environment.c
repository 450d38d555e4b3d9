/* Reads environment groups. */
#include "drivers/format/afp/environment.h"

#define BOLD_WEIGHT 7
#define MOST_FONTS 65536

static struct mapped_font *add_font(struct environment *environment)
{
    g_array_set_size(environment->fonts, environment->fonts->len + 1);

    struct mapped_font *font =
        &g_array_index(environment->fonts, struct mapped_font, environment->fonts->len - 1);
    font_request_init(&font->request);
    return font;
}

/* Names once told the rotation by their second character: 1 to 4 for none, 5 to 8 for 90... */
static unsigned rotation_by_name(const struct font_request *request)
{
    static const char ways[] = "123456789ABCDEFG";
    const struct name *name = request->charset.text[0] ? &request->charset : &request->coded_font;
    const char *way = name->text[1] ? strchr(ways, name->text[1]) : NULL;

    return way ? (way - ways) / 4 * 90 : 0;
}

static bool read_old_map(struct environment *environment, const struct field *field, GError **error)
{
    size_t length = field->length >= 4 ? field->data[0] : 0;

    if (length < 28 || (field->length - 4) % length != 0)
        return field_fail(field, error, "its groups do not fit its length");

    for (size_t at = 4; at < field->length; at += length) {
        const uint8_t *group = field->data + at;
        struct mapped_font *font = add_font(environment);

        font->id = group[0];
        font->request.coding = group[2] ? FONT_DOUBLE_BYTE : FONT_SINGLE_BYTE;
        font->request.coded_font = name_at(group + 4);
        font->request.codepage = name_at(group + 12);
        font->request.charset = name_at(group + 20);
        font->request.rotation =
            length >= 30 ? angle_at(group + 28) : rotation_by_name(&font->request);
    }
    return true;
}

static void copy_name(struct parts triplets, uint8_t type, char *to, size_t size)
{
    g_autofree char *name = to[0] ? NULL : triplet_name(triplets, type);

    if (name && strlen(name) < size)
        g_strlcpy(to, name, size);
}

static void read_names(struct parts triplets, struct font_request *request)
{
    const uint8_t *triplet;

    copy_name(triplets, 0x8E, request->coded_font.text, sizeof request->coded_font.text);
    copy_name(triplets, 0x84, request->coded_font.text, sizeof request->coded_font.text);
    copy_name(triplets, 0x85, request->codepage.text, sizeof request->codepage.text);
    copy_name(triplets, 0x86, request->charset.text, sizeof request->charset.text);
    copy_name(triplets, 0xDE, request->typeface, sizeof request->typeface);
    copy_name(triplets, 0x08, request->typeface, sizeof request->typeface);
    copy_name(triplets, 0x07, request->typeface, sizeof request->typeface);
    if ((triplet = triplet_find(triplets, 0x20, 6)))
        request->number = u16(triplet + 4);
}

static void read_coded_font(struct environment *environment, struct parts triplets)
{
    struct mapped_font *font = add_font(environment);
    struct font_request *request = &font->request;
    const uint8_t *triplet;

    read_names(triplets, request);
    if ((triplet = triplet_find(triplets, 0x24, 4)))
        font->id = triplet[3];
    if ((triplet = triplet_find(triplets, 0x25, 3)) && triplet[2] != 0)
        request->coding = FONT_DOUBLE_BYTE;
    if ((triplet = triplet_find(triplets, 0x26, 4)))
        request->rotation = angle_at(triplet + 2);
    if ((triplet = triplet_find(triplets, 0x1F, 9))) {
        request->bold = triplet[2] >= BOLD_WEIGHT;
        request->twips = u16(triplet + 4);
        request->italic = triplet[8] & 0x80;
    }
}

/* An MDR maps TrueType fonts, among other things. */
static void read_data_font(struct environment *environment, struct parts triplets)
{
    enum {
        LOCAL_NAME = 0xBE,
        UTF8_SCHEME = 0x7807
    };
    const uint8_t *descriptor = triplet_find(triplets, 0x8B, 10);
    const uint8_t *scheme = triplet_find(triplets, 0x50, 4);

    if (!descriptor)
        return;

    struct mapped_font *font = add_font(environment);
    struct font_request *request = &font->request;
    read_names(triplets, request);
    request->twips = u16(descriptor + 4);
    request->rotation = angle_at(descriptor + 8);
    if (!request->codepage.text[0] && !request->number)
        request->coding =
            scheme && u16(scheme + scheme[0] - 2) == UTF8_SCHEME ? FONT_UTF8 : FONT_UTF16;
    for (const uint8_t *name; (name = triplet_next(&triplets, 0x02, 5));)
        if (name[2] == LOCAL_NAME)
            font->id = name[4];
}

static bool read_map(struct environment *environment, const struct field *field, GError **error)
{
    struct parts groups = field_parts(field, 0);

    for (struct parts triplets; group_next(&groups, &triplets);) {
        if (field->id == FIELD_MCF)
            read_coded_font(environment, triplets);
        else
            read_data_font(environment, triplets);
    }
    return groups.left == 0 || field_fail(field, error, "its groups do not fit its length");
}

static bool read_text_descriptor(struct environment *environment, const struct field *field,
                                 GError **error)
{
    struct measures *text = &environment->text;

    if (!field_measures(field, text, error))
        return false;
    if (text->width == 0 || text->height == 0) {
        text->width = environment->page.width;
        text->height = environment->page.height;
    }
    if (field->id == FIELD_PTD)
        environment->initial = field_parts(field, 14);
    return true;
}

/* A page's own resources come first, and may have groups too. With none it is the Begin alone. */
static struct span own_group(struct span object)
{
    for (struct span rest = span_inside(object), part; span_next(&rest, &part);)
        if (part.first->id == FIELD_BAG)
            return part;
    return (struct span){object.first, object.first + 1};
}

bool environment_size(struct span object, struct measures *page, GError **error)
{
    const struct field *descriptor = span_need(own_group(object), FIELD_PGD, 12, error);

    if (!descriptor || !field_measures(descriptor, page, error))
        return false;
    if (MIN(page->width, page->height) < 0.01F || is_too_large(page))
        return field_fail(
            descriptor, error,
            "a size of %.4g by %.4g inches is not valid; each is above 0 and at most %d",
            page->width / 72, page->height / 72, PAGE_MOST_POINTS / 72);
    return true;
}

static bool read_field(struct environment *environment, const struct field *field, GError **error)
{
    switch (field->id) {
    case FIELD_MCF1:
        return read_old_map(environment, field, error);
    case FIELD_MCF:
    case FIELD_MDR:
        return read_map(environment, field, error);
    case FIELD_PTD:
    case FIELD_PTD1:
        return read_text_descriptor(environment, field, error);
    default:
        return true;
    }
}

void environment_init(struct environment *environment, float width, float height)
{
    const struct measures page = {72.0F / 240, 72.0F / 240, width, height};

    *environment = (struct environment){
        page, page, .fonts = g_array_sized_new(FALSE, TRUE, sizeof(struct mapped_font), 8)};
}

void environment_add_table(struct environment *environment, const char *name)
{
    struct mapped_font *font = add_font(environment);

    font->id = environment->fonts->len;
    font_request_table(&font->request, name);
}

bool environment_read(struct span object, struct environment *environment, GError **error)
{
    environment_init(environment, 0, 0);
    if (!environment_size(object, &environment->page, error))
        return false;
    environment->text = environment->page;
    SPAN_EACH(field, own_group(object)) {
        if (!read_field(environment, field, error))
            return false;
        if (environment->fonts->len > MOST_FONTS)
            return field_fail(field, error, "more than %d fonts are mapped", MOST_FONTS);
    }
    return true;
}

void environment_clear(struct environment *environment)
{
    g_clear_pointer(&environment->fonts, g_array_unref);
}
