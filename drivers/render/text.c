/* Text items as text operators, with as few bytes as will do. */
#include "drivers/render/text.h"

#include "drivers/render/raster-font.h"
#include "drivers/render/syntax.h"
#include "lib/bytes.h"

#include <math.h>

#define NO_STRETCH 100000

/* Characters that are being put in one TJ array. */
struct run {
    bool open, in_string;
    double pen; /* where the reader's is, from the start of the item */
};

static void begin(struct pdf_text *text)
{
    if (text->state.open)
        return;
    /* The q keeps text state from reaching forms, which would inherit it. */
    pdf_put(text->canvas->out, "q BT\n");
    text->state = (struct pdf_text_state){.open = true, .stretch = NO_STRETCH};
}

void pdf_text_end(struct pdf_text *text)
{
    if (text->state.open)
        pdf_put(text->canvas->out, "ET Q\n");
    text->state.open = false;
}

static void set(struct pdf_text *text, int64_t *now, int64_t value, const char *format)
{
    if (*now != value)
        pdf_format(text->canvas->out, format, value);
    *now = value;
}

static void set_font(struct pdf_text *text, unsigned font, int64_t size, int64_t stretch)
{
    struct pdf_text_state *state = &text->state;

    if (state->font != font || state->size != size) {
        pdf_canvas_use_font(text->canvas, font);
        pdf_format(text->canvas->out, "/F%u %m Tf ", font, size);
        state->font = font;
        state->size = size;
    }
    set(text, &state->stretch, stretch, "%m Tz ");
}

static void set_spacing(struct pdf_text *text, double spacing, double word_spacing)
{
    set(text, &text->state.spacing, pdf_thousandths(spacing), "%m Tc ");
    set(text, &text->state.word_spacing, pdf_thousandths(word_spacing), "%m Tw ");
}

/* Turns the text as the item is turned, and gives the item's place in those terms. */
static void locate(struct pdf_text *text, const struct fanfold_item *item, int64_t *x, int64_t *y)
{
    const int cosine = pdf_cosine(item->angle), sine = pdf_sine(item->angle);
    const int64_t right = pdf_thousandths(item->x);
    const int64_t up = pdf_thousandths(text->canvas->height - item->y);

    if (text->state.angle != item->angle) {
        pdf_format(text->canvas->out, "%f %f %f %f 0 0 Tm ", (double)cosine, (double)-sine,
                   (double)sine, (double)cosine);
        text->state.angle = item->angle;
        text->state.x = text->state.y = 0;
    }
    *x = right * cosine - up * sine;
    *y = right * sine + up * cosine;
}

static void move_to(struct pdf_text *text, int64_t x, int64_t y)
{
    pdf_format(text->canvas->out, "%m %m Td ", x - text->state.x, y - text->state.y);
    text->state.x = x;
    text->state.y = y;
}

/* In percent, what makes a glyph of `width` fill `room`. */
static int64_t stretch_to(double room, double width, double size)
{
    return pdf_thousandths(100 * room / (width * size / 1000));
}

/* A listing's line. Blanks stand for its indent, so that the next line needs no move at all. */
static void show_ascii(struct pdf_text *text, const struct fanfold_item *item)
{
    struct pdf_text_state *state = &text->state;
    GString *out = text->canvas->out;
    const bool has_pitch = item->pitch > 0;
    const unsigned indent = has_pitch && item->column > 0 ? item->column - 1 : 0;
    int64_t x, y;

    set_font(text, text->blank.font, pdf_thousandths(item->size),
             has_pitch ? stretch_to(item->pitch, text->blank.width, item->size) : NO_STRETCH);
    set_spacing(text, has_pitch ? 0 : item->spacing, has_pitch ? 0 : item->word_spacing);
    locate(text, item, &x, &y);

    const int64_t margin = x - pdf_thousandths(indent * (double)item->pitch);
    const bool is_below = y < state->y && llabs(margin - state->x) <= 1;
    const bool is_indented = indent > 0 && y != state->y;
    if (is_below) {
        set(text, &state->leading, state->y - y, "%m TL");
        state->y = y;
    } else {
        move_to(text, is_indented ? margin : x, y);
    }

    char *at = pdf_put_begin(out, 1 + indent);
    *at++ = '(';
    if (is_indented)
        at = (char *)memset(at, ' ', indent) + indent;
    pdf_put_end(out, at);
    pdf_put_escaped(out, item->text, item->length);
    if (is_below)
        pdf_put(out, ")'\n");
    else
        pdf_put(out, ")Tj\n");
}

static void end_run(GString *out, struct run *run)
{
    if (run->open)
        pdf_put(out, run->in_string ? ")]TJ\n" : "]TJ\n");
    run->open = run->in_string = false;
}

static void put_code(GString *out, const struct pdf_character *character)
{
    char *at = pdf_put_begin(out, 4);

    for (int shift = 8 * (character->code_size - 1); shift >= 0; shift -= 8) {
        const char byte = (char)(character->code >> shift);

        if (byte == '(' || byte == ')' || byte == '\\' || byte == '\r')
            *at++ = '\\';
        *at++ = byte == '\r' ? 'r' : byte;
    }
    pdf_put_end(out, at);
}

/* Shows one character, `at` points from the start of its item. */
static void show_at(struct pdf_text *text, struct run *run, const struct pdf_character *character,
                    double size, int64_t stretch, double at)
{
    GString *out = text->canvas->out;
    const double unit = size / 1000 * stretch / NO_STRETCH;

    if (!run->open || character->font != text->state.font || stretch != text->state.stretch) {
        end_run(out, run);
        set_font(text, character->font, pdf_thousandths(size), stretch);
        pdf_put(out, "[");
        run->open = true;
    }
    if (fabs(run->pen - at) > 0.005) {
        pdf_format(out, run->in_string ? ")%f" : "%f", (run->pen - at) / unit);
        run->in_string = false;
        run->pen = at;
    }
    if (!run->in_string)
        pdf_put(out, "(");
    run->in_string = true;
    put_code(out, character);
    run->pen += character->width * unit;
}

static struct pdf_character raster_character(const struct pdf_text *text, uint8_t code)
{
    return (struct pdf_character){.font = text->raster_font,
                                  .code = code,
                                  .code_size = 1,
                                  .width = pdf_raster_font_width(text->font, code)};
}

/* Shows a character in the cell that begins `at`, and returns where the next begins. A face of
 * one width is stretched to the cell. Another is squeezed or centred, and bitmaps stay as made. */
static double show_in_cell(struct pdf_text *text, struct run *run, const struct fanfold_item *item,
                           const struct pdf_character *character, double at)
{
    const double width = character->width * item->size / 1000;
    int64_t stretch = NO_STRETCH;
    double margin = 0;

    if (text->typeface) {
        if (width == 0)
            margin = item->pitch / 2 - character->middle * item->size / 1000;
        else if (character->is_fixed || width > item->pitch)
            stretch = MAX(stretch_to(item->pitch, character->width, item->size), 1);
        else
            margin = (item->pitch - width) / 2;
    }
    show_at(text, run, character, item->size, stretch, at + margin);
    return at + item->pitch;
}

static void show_characters(struct pdf_text *text, const struct fanfold_item *item)
{
    const char *end = item->text + item->length;
    struct run run = {0};
    double at = 0;
    size_t index = 0;
    int64_t x, y;

    set_spacing(text, 0, 0);
    locate(text, item, &x, &y);
    move_to(text, x, y);
    for (const char *next = item->text; next < end; next = g_utf8_next_char(next), index++) {
        gunichar unicode = g_utf8_get_char_validated(next, end - next);

        if (!g_unichar_validate(unicode))
            unicode = 0xfffd;

        const struct pdf_character character = text->typeface
                                                   ? pdf_typeface_character(text->typeface, unicode)
                                                   : raster_character(text, item->codes[index]);

        if (item->pitch > 0) {
            at = show_in_cell(text, &run, item, &character, at);
            continue;
        }
        if (text->typeface || text->font->glyphs[character.code])
            show_at(text, &run, &character, item->size, NO_STRETCH, at);
        at += character.width * item->size / 1000 + item->spacing +
              (unicode == ' ' ? item->word_spacing : 0);
    }
    end_run(text->canvas->out, &run);
}

static bool choose_font(struct pdf_text *text, const struct fanfold_font *font, GError **error)
{
    text->font = font;
    text->typeface = NULL;
    text->blank = (struct pdf_character){0};
    if (font->glyphs) {
        text->raster_font = pdf_store_find(text->store, PDF_STORED_RASTER_FONT, font->key);
        if (!text->raster_font)
            text->raster_font = pdf_store_keep(text->store, PDF_STORED_RASTER_FONT, font->key,
                                               pdf_raster_font_write(text->file, font));
        return true;
    }
    text->typeface = pdf_fonts_typeface(text->fonts, font, error);
    if (text->typeface)
        text->blank = pdf_typeface_character(text->typeface, ' ');
    return text->typeface != NULL;
}

bool pdf_text_show(struct pdf_text *text, const struct fanfold_item *item, GError **error)
{
    GString *out = text->canvas->out;
    const bool is_decoration = item->flags & FANFOLD_ITEM_DECORATION;

    if (item->length == 0 || !(item->size >= 0.001))
        return true;
    if (!item->font || (item->font->glyphs && !item->codes))
        return fail(error, FANFOLD_BAD_DATA, "a text has no font, or no codes for its raster font");
    if (item->font != text->font && !choose_font(text, item->font, error))
        return false;

    begin(text);
    if (item->colour != text->state.colour)
        pdf_format(out, "%c rg ", item->colour);
    text->state.colour = item->colour;
    if (is_decoration)
        pdf_put(out, PDF_BEGIN_DECORATION);
    if (text->blank.code_size == 1 && (text->blank.is_fixed || !(item->pitch > 0)) &&
        bytes_within((const uint8_t *)item->text, item->length, ' ', '~'))
        show_ascii(text, item);
    else
        show_characters(text, item);
    if (is_decoration)
        pdf_put(out, PDF_END_DECORATION);
    return true;
}
