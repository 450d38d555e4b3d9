/* Sets characters as text items, with their underscores and overstrikes. */
#include "drivers/format/afp/compositor.h"

#include <math.h>

#define RUN_MOST 256
#define STANDARD_TABLE "GT10"
#define EDGE_SLACK 1.0F

/* A character that the font can print. */
struct sort {
    gunichar unicode;
    float advance;
    uint8_t code;
};

struct run {
    struct sort sorts[RUN_MOST];
    size_t count;
    size_t lacking;
};

void compositor_init(struct compositor *setter, const struct canvas *space,
                     const struct environment *environment)
{
    *setter = (struct compositor){.space = space, .environment = environment, .space_width = -1};
    compositor_orient(setter, 0, 90);
}

void compositor_orient(struct compositor *setter, unsigned i_angle, unsigned b_angle)
{
    const struct measures *area = &setter->environment->text;

    if ((i_angle + b_angle) % 180 == 0)
        b_angle = (i_angle + 90) % 360;
    /* The origin is the corner from which both axes run into the area. */
    float x = i_angle == 180 || b_angle == 180 ? area->width : 0;
    float y = i_angle == 270 || b_angle == 270 ? area->height : 0;
    setter->axes = canvas_at(setter->space, x, y, i_angle);
    setter->b_sign = b_angle == (i_angle + 90) % 360 ? 1 : -1;
}

static bool runs_across(const struct compositor *setter)
{
    return setter->axes.angle % 180 == setter->space->angle % 180;
}

float compositor_i_unit(const struct compositor *setter)
{
    return runs_across(setter) ? setter->environment->text.unit_x
                               : setter->environment->text.unit_y;
}

float compositor_b_unit(const struct compositor *setter)
{
    return runs_across(setter) ? setter->environment->text.unit_y
                               : setter->environment->text.unit_x;
}

bool compositor_use(struct compositor *setter, const struct font_request *request, GError **error)
{
    setter->font = font_load(setter->space->scope, request, setter->space->cost, error);
    if (!setter->font) {
        field_blame(setter->field, error);
        return false;
    }
    if (setter->font->remark)
        notes_add(setter->space->notes, setter->field->record, 0, "%s", setter->font->remark);
    return canvas_charge(setter->space, 0, setter->field, error);
}

bool compositor_select(struct compositor *setter, uint8_t id, GError **error)
{
    const GArray *fonts = setter->environment->fonts;
    struct font_request standard;

    for (size_t i = 0; i < fonts->len; i++) {
        const struct mapped_font *font = &g_array_index(fonts, struct mapped_font, i);
        if (font->id == id || id == DEFAULT_FONT)
            return compositor_use(setter, &font->request, error);
    }
    if (id != DEFAULT_FONT) {
        notes_add(setter->space->notes, setter->field->record, 0,
                  "no MCF maps font %u, so the default font prints in its place", id);
        return compositor_select(setter, DEFAULT_FONT, error);
    }
    font_request_table(&standard, STANDARD_TABLE);
    return compositor_use(setter, &standard, error);
}

static float baseline(const struct compositor *setter)
{
    return (setter->b + setter->lift) * setter->b_sign;
}

static float natural_space(const struct font *font)
{
    return font->advance[font->space];
}

static float step(const struct compositor *setter, const struct sort *sort)
{
    float advance = sort->advance;

    if (sort->unicode == ' ')
        advance = setter->space_width >= 0 ? setter->space_width : natural_space(setter->font);
    else if (setter->font->rotation % 180 != 0)
        advance = setter->font->size;
    return advance + setter->adjustment;
}

static struct fanfold_item *add_item(const struct compositor *setter, const struct sort *sorts,
                                     size_t count)
{
    const struct font *font = setter->font;
    struct fanfold_page *page = setter->axes.page;
    char text[RUN_MOST * 6];
    size_t length = g_unichar_to_utf8(sorts->unicode, text);

    for (size_t n = 1; n < count; n++) {
        if (sorts[n].unicode < 0x80)
            text[length++] = (char)sorts[n].unicode;
        else
            length += g_unichar_to_utf8(sorts[n].unicode, text + length);
    }

    struct fanfold_item *item = fanfold_page_add_text(page, font->face, text, length);
    item->size = font->size;
    item->pitch = font->pitch;
    item->colour = setter->colour;
    if (font->face->glyphs) {
        uint8_t *codes = fanfold_pool_alloc(page->pool, count);
        for (size_t n = 0; n < count; n++)
            codes[n] = sorts[n].code;
        item->codes = codes;
    }
    return item;
}

/* A turned character hangs from the baseline, or has it run through its middle. */
static void place_turned(const struct compositor *setter, struct fanfold_item *item, float i,
                         float advance)
{
    const struct font *font = setter->font;
    float y = baseline(setter);
    const struct point origins[] = {{i, y},
                                    {i + font->size * 0.2F, y - advance / 2},
                                    {i + advance, y},
                                    {i + font->size * 0.8F, y + advance / 2}};
    struct point at = origins[font->rotation / 90];
    struct canvas turned = canvas_at(&setter->axes, at.x, at.y, font->rotation);

    canvas_place(&turned, item, 0, 0);
}

static bool is_on_page(const struct compositor *setter, float i)
{
    const struct fanfold_page *page = setter->axes.page;
    struct point at = canvas_point(&setter->axes, i, baseline(setter));

    return at.x > -EDGE_SLACK && at.x < page->width + EDGE_SLACK && at.y > -EDGE_SLACK &&
           at.y < page->height + EDGE_SLACK;
}

static void note_losses(const struct compositor *setter, const struct sort *sorts, size_t count,
                        float i)
{
    size_t lost = 0;

    for (size_t n = 0; n < count; n++) {
        lost += sorts[n].unicode != ' ' && !is_on_page(setter, i + sorts[n].advance / 2);
        i += step(setter, &sorts[n]);
    }
    if (lost > 0)
        notes_add(setter->axes.notes, setter->field->record, lost,
                  "characters fall outside the sheet");
}

/* Sets characters that neither begin nor end with a blank as one item. Returns their width. */
static float set_piece(const struct compositor *setter, const struct sort *sorts, size_t count,
                       float i)
{
    const struct font *font = setter->font;
    struct fanfold_item *item = add_item(setter, sorts, count);
    float width = 0, excess = 0;

    for (size_t n = 0; n < count; n++) {
        width += step(setter, &sorts[n]);
        if (font->fitted)
            excess += sorts[n].advance - font_face_advance(font, sorts[n].unicode);
    }
    item->spacing = setter->adjustment + excess / (float)count;
    if (setter->space_width >= 0)
        item->word_spacing = setter->space_width - natural_space(font);
    place_turned(setter, item, i, sorts->advance);
    if (setter->axes.is_side && !(is_on_page(setter, i) && is_on_page(setter, i + width)))
        note_losses(setter, sorts, count, i);
    return width;
}

/* How many characters from the first, which is no blank, one item can hold in their places. */
static size_t piece_length(const struct compositor *setter, const struct sort *sorts, size_t count)
{
    const struct font *font = setter->font;
    bool odd_spaces = setter->space_width >= 0 && fabsf(setter->space_width - font->pitch) > 0.001F;
    size_t length = 1;

    if (font->rotation != 0 || (font->pitch > 0 && setter->adjustment != 0))
        return 1;
    if (font->fitted || (font->pitch > 0 && odd_spaces)) {
        while (length < count && sorts[length].unicode != ' ')
            length++;
        return length;
    }
    while (sorts[count - 1].unicode == ' ')
        count--;
    return count;
}

static struct sort sort_of_code(const struct font *font, uint8_t code)
{
    return (struct sort){font->unicode[code], font->advance[code], code};
}

static struct sort sort_of_character(const struct font *font, gunichar character)
{
    if (font->face->glyphs || font->fitted) {
        int code = font_code(font, character);
        return code >= 0 ? sort_of_code(font, code) : (struct sort){0};
    }
    if (character == 0 || !g_unichar_validate(character) || g_unichar_iscntrl(character))
        return (struct sort){0};
    if (font->table && character != ' ')
        character = chars_slug(font->table, character);
    return (struct sort){character, font_face_advance(font, character), 0};
}

static void overstrike(const struct compositor *setter, float from, float to)
{
    const struct font *font = setter->font;
    struct sort sort = font->coding == FONT_SINGLE_BYTE
                           ? sort_of_code(font, setter->overstrike_code & 0xFF)
                           : sort_of_character(font, setter->overstrike_code);

    if (sort.unicode == 0 || sort.advance <= 0)
        return;

    size_t count = CLAMP(lroundf((to - from) / sort.advance), 1, RUN_MOST * 4);
    float cell = (to - from) / (float)count;
    for (size_t n = 0; n < count; n++) {
        struct fanfold_item *item = add_item(setter, &sort, 1);

        item->flags = FANFOLD_ITEM_DECORATION;
        place_turned(setter, item, from + (float)n * cell + (cell - sort.advance) / 2,
                     sort.advance);
    }
}

static bool marks(uint8_t marking, enum marking gap)
{
    return marking != 0 && ((marking & MARK_ALL) || !(marking & gap));
}

/* `gap` is the flag that leaves this stretch out, or 0 for characters. */
static void mark(const struct compositor *setter, float from, float to, enum marking gap)
{
    const struct font *font = setter->font;
    bool underscored = font->table && font->table->underscore && gap < MARK_NOT_ABSOLUTE_MOVES;

    if (to <= from)
        return;
    /* An underscore stays under the established baseline, past subscripts and superscripts. */
    if (underscored || marks(setter->underscore, gap))
        canvas_rule(&setter->axes, from, setter->b * setter->b_sign + font->underscore_below,
                    to - from, font->underscore_width, setter->colour);
    if (marks(setter->overstrike, gap))
        overstrike(setter, from, to);
}

static void mark_run(const struct compositor *setter, const struct run *run, float i)
{
    for (size_t n = 0; n < run->count;) {
        bool blanks = run->sorts[n].unicode == ' ';
        float from = i;

        for (; n < run->count && (run->sorts[n].unicode == ' ') == blanks; n++)
            i += step(setter, &run->sorts[n]);
        mark(setter, from, i, blanks ? MARK_NOT_SPACES : 0);
    }
}

static void set_run(struct compositor *setter, struct run *run)
{
    const struct font *font = setter->font;

    if (!setter->hidden && (setter->underscore || setter->overstrike || font->table))
        mark_run(setter, run, setter->i);
    for (size_t n = 0; n < run->count;) {
        if (setter->hidden || run->sorts[n].unicode == ' ') {
            setter->i += step(setter, &run->sorts[n++]);
            continue;
        }
        size_t length = piece_length(setter, &run->sorts[n], run->count - n);
        setter->i += set_piece(setter, &run->sorts[n], length, setter->i);
        n += length;
    }
    run->count = 0;
}

static inline void put(struct compositor *setter, struct run *run, struct sort sort)
{
    if (sort.unicode == 0) {
        sort = sort_of_code(setter->font, setter->font->space);
        run->lacking++;
    }
    run->sorts[run->count++] = sort;
    if (run->count == RUN_MOST)
        set_run(setter, run);
}

static bool finish(struct compositor *setter, struct run *run, size_t length, GError **error)
{
    set_run(setter, run);
    if (run->lacking > 0 && !setter->hidden)
        notes_add(setter->axes.notes, setter->field->record, run->lacking,
                  "characters that font %s lacks print as blanks", setter->font->name);
    return canvas_charge(&setter->axes, length, setter->field, error);
}

static bool have_font(struct compositor *setter, GError **error)
{
    return setter->font || compositor_select(setter, DEFAULT_FONT, error);
}

bool compositor_move(struct compositor *setter, float i, enum marking kind, GError **error)
{
    if (!setter->hidden && (marks(setter->underscore, kind) || marks(setter->overstrike, kind))) {
        if (!have_font(setter, error))
            return false;
        mark(setter, setter->i, i, kind);
    }
    setter->i = i;
    return canvas_charge(&setter->axes, 0, setter->field, error);
}

static void put_utf16(struct compositor *setter, struct run *run, const uint8_t *data,
                      size_t length)
{
    for (size_t at = 0; at + 2 <= length; at += 2) {
        gunichar character = u16(data + at);

        if (character >> 10 == 0x36 && at + 4 <= length && u16(data + at + 2) >> 10 == 0x37) {
            at += 2;
            character = 0x10000 + ((character & 0x3FF) << 10 | (u16(data + at) & 0x3FF));
        }
        put(setter, run, sort_of_character(setter->font, character));
    }
    run->lacking += length % 2;
}

bool compositor_show(struct compositor *setter, const uint8_t *data, size_t length, GError **error)
{
    struct run run;

    if (length == 0)
        return true;
    if (!have_font(setter, error))
        return false;

    run.count = run.lacking = 0;
    switch (setter->font->coding) {
    case FONT_SINGLE_BYTE:
        for (size_t n = 0; n < length; n++)
            put(setter, &run, sort_of_code(setter->font, data[n]));
        break;
    case FONT_UTF16:
        put_utf16(setter, &run, data, length);
        break;
    case FONT_UTF8:
        return compositor_show_coded(setter, codepage_find("UTF-8", NULL), data, length, error);
    case FONT_DOUBLE_BYTE:
        notes_add(setter->axes.notes, setter->field->record, length / 2,
                  "characters in the double-byte font %s are not drawn", setter->font->name);
        break;
    }
    return finish(setter, &run, length, error);
}

bool compositor_show_coded(struct compositor *setter, const struct codepage *codepage,
                           const uint8_t *data, size_t length, GError **error)
{
    g_autoptr(GString) text = g_string_sized_new(length);
    size_t bad = codepage_decode(codepage, data, length, text);
    struct run run;

    if (!have_font(setter, error))
        return false;
    if (bad > 0)
        notes_add(setter->axes.notes, setter->field->record, bad, "bytes are not valid in %s",
                  codepage_name(codepage));
    run.count = run.lacking = 0;
    for (const char *at = text->str; at < text->str + text->len; at = g_utf8_next_char(at))
        put(setter, &run, sort_of_character(setter->font, g_utf8_get_char(at)));
    return finish(setter, &run, text->len, error);
}
