/* Obeys the controls of a text object. */
#include "drivers/format/afp/ptoca.h"

#include "drivers/format/afp/colour.h"
#include "drivers/format/afp/compositor.h"

#define ESCAPE 0x2B
#define CONTROL_CLASS 0xD3
#define CHAINED 1
#define DEFAULT 0xFFFF
#define STANDARD_INCREMENT 12.0F
#define STANDARD_RULE_WIDTH 1.2F /* 24/1440 inch */

/* What a control with the value for "default" goes back to, and where the object begins. */
struct settings {
    float margin, increment, lift_increment;
};

struct reader {
    struct compositor setter;
    struct settings now, initial;
    unsigned hiding; /* how many of the open suppressions are in force */
    bool open[256];
    bool chained;
    GError **error;
};

/* A control's parameters. */
struct control {
    const uint8_t *data;
    size_t length;
};

static float along_i(const struct reader *reader, int32_t units)
{
    return (float)units * compositor_i_unit(&reader->setter);
}

static float along_b(const struct reader *reader, int32_t units)
{
    return (float)units * compositor_b_unit(&reader->setter);
}

static bool absolute_baseline(struct reader *reader, struct control control)
{
    reader->setter.b = along_b(reader, s16(control.data));
    return true;
}

static bool relative_baseline(struct reader *reader, struct control control)
{
    reader->setter.b += along_b(reader, s16(control.data));
    return true;
}

static bool absolute_inline(struct reader *reader, struct control control)
{
    return compositor_move(&reader->setter, along_i(reader, s16(control.data)),
                           MARK_NOT_ABSOLUTE_MOVES, reader->error);
}

static bool relative_inline(struct reader *reader, struct control control)
{
    return compositor_move(&reader->setter, reader->setter.i + along_i(reader, s16(control.data)),
                           MARK_NOT_RELATIVE_MOVES, reader->error);
}

static bool set_increment(struct reader *reader, struct control control)
{
    reader->now.increment = u16(control.data) == DEFAULT ? reader->initial.increment
                                                         : along_b(reader, s16(control.data));
    return true;
}

static bool set_margin(struct reader *reader, struct control control)
{
    reader->now.margin =
        u16(control.data) == DEFAULT ? reader->initial.margin : along_i(reader, s16(control.data));
    return true;
}

static bool begin_line(struct reader *reader, struct control control)
{
    reader->setter.i = reader->now.margin;
    reader->setter.b += reader->now.increment;
    return true;
}

static bool set_font(struct reader *reader, struct control control)
{
    return compositor_select(&reader->setter, control.data[0], reader->error);
}

static bool set_orientation(struct reader *reader, struct control control)
{
    unsigned i = u16(control.data) == DEFAULT ? 0 : angle_at(control.data);
    unsigned b = u16(control.data + 2) == DEFAULT ? i + 90 : angle_at(control.data + 2);

    compositor_orient(&reader->setter, i, b % 360);
    return true;
}

static bool set_space(struct reader *reader, struct control control)
{
    bool given = control.length >= 2 && u16(control.data) != DEFAULT;

    reader->setter.space_width = given ? along_i(reader, u16(control.data)) : -1;
    return true;
}

static bool set_adjustment(struct reader *reader, struct control control)
{
    float amount = u16(control.data) == DEFAULT ? 0 : along_i(reader, u16(control.data));

    reader->setter.adjustment = control.length > 2 && control.data[2] == 1 ? -amount : amount;
    return true;
}

static bool transparent(struct reader *reader, struct control control)
{
    return compositor_show(&reader->setter, control.data, control.length, reader->error);
}

static bool repeat(struct reader *reader, struct control control)
{
    size_t total = u16(control.data), pattern = control.length - 2;

    if (pattern == 0 || total == 0)
        return true;

    g_autofree uint8_t *text = g_malloc(total);
    for (size_t n = 0; n < total; n++)
        text[n] = control.data[2 + n % pattern];
    return compositor_show(&reader->setter, text, total, reader->error);
}

static float rule_width(struct control control, float unit)
{
    if (control.length < 4 || (control.length >= 5 && u24(control.data + 2) == 0xFFFFFF))
        return STANDARD_RULE_WIDTH;
    return ((float)s16(control.data + 2) + (control.length >= 5 ? control.data[4] / 256.0F : 0)) *
           unit;
}

static bool draw_rule(struct reader *reader, float i_extent, float b_extent)
{
    const struct compositor *setter = &reader->setter;

    if (!setter->hidden)
        canvas_rule(&setter->axes, setter->i, (setter->b + setter->lift) * setter->b_sign, i_extent,
                    b_extent * setter->b_sign, setter->colour);
    return canvas_charge(&setter->axes, 0, setter->field, reader->error);
}

static bool inline_rule(struct reader *reader, struct control control)
{
    return draw_rule(reader, along_i(reader, s16(control.data)),
                     rule_width(control, along_b(reader, 1)));
}

static bool baseline_rule(struct reader *reader, struct control control)
{
    return draw_rule(reader, rule_width(control, along_i(reader, 1)),
                     along_b(reader, s16(control.data)));
}

static bool suppress(struct reader *reader, uint8_t id, bool open)
{
    const bool *hidden = reader->setter.space->hidden;

    if (hidden && hidden[id] && reader->open[id] != open)
        reader->hiding += open ? 1 : -1;
    reader->open[id] = open;
    reader->setter.hidden = reader->hiding > 0;
    return true;
}

static bool begin_suppression(struct reader *reader, struct control control)
{
    return suppress(reader, control.data[0], true);
}

static bool end_suppression(struct reader *reader, struct control control)
{
    return suppress(reader, control.data[0], false);
}

static bool set_colour(struct reader *reader, struct control control)
{
    reader->setter.colour = colour_named(u16(control.data));
    return true;
}

static bool set_extended_colour(struct reader *reader, struct control control)
{
    reader->setter.colour = colour_extended(control.data, control.length);
    return true;
}

static bool set_underscore(struct reader *reader, struct control control)
{
    reader->setter.underscore = control.data[0] & 0x0F;
    return true;
}

static bool set_overstrike(struct reader *reader, struct control control)
{
    reader->setter.overstrike = control.data[0] & 0x0F;
    reader->setter.overstrike_code = u16(control.data + 1);
    return true;
}

static bool temporary_move(struct reader *reader, struct control control)
{
    enum {
        BACK = 1,
        AWAY = 2,
        TOWARDS = 3
    };
    uint8_t direction = control.data[0];

    if (control.length >= 4)
        reader->now.lift_increment =
            u16(control.data + 2) == DEFAULT ? -1 : along_b(reader, u16(control.data + 2));

    float amount =
        reader->now.lift_increment >= 0 ? reader->now.lift_increment : reader->now.increment / 2;
    if (direction == BACK)
        reader->setter.lift = 0;
    else if (direction == AWAY || direction == TOWARDS)
        reader->setter.lift += direction == AWAY ? amount : -amount;
    return true;
}

static bool pass_over(struct reader *reader, struct control control)
{
    return true;
}

/* By half the type, since a chained control has the next odd number. */
static const struct {
    const char *name;
    uint8_t least;
    bool (*obey)(struct reader *reader, struct control control);
} controls[128] = {
    [0xD2 / 2] = {"AMB", 2, absolute_baseline},
    [0xC6 / 2] = {"AMI", 2, absolute_inline},
    [0xD4 / 2] = {"RMB", 2, relative_baseline},
    [0xC8 / 2] = {"RMI", 2, relative_inline},
    [0xD0 / 2] = {"SBI", 2, set_increment},
    [0xC0 / 2] = {"SIM", 2, set_margin},
    [0xD8 / 2] = {"BLN", 0, begin_line},
    [0xF0 / 2] = {"SCFL", 1, set_font},
    [0xF6 / 2] = {"STO", 4, set_orientation},
    [0xC4 / 2] = {"SVI", 0, set_space},
    [0xC2 / 2] = {"SIA", 2, set_adjustment},
    [0xDA / 2] = {"TRN", 0, transparent},
    [0xEE / 2] = {"RPS", 2, repeat},
    [0xE4 / 2] = {"DIR", 2, inline_rule},
    [0xE6 / 2] = {"DBR", 2, baseline_rule},
    [0xF2 / 2] = {"BSU", 1, begin_suppression},
    [0xF4 / 2] = {"ESU", 1, end_suppression},
    [0x74 / 2] = {"STC", 2, set_colour},
    [0x80 / 2] = {"SEC", 10, set_extended_colour},
    [0x76 / 2] = {"USC", 1, set_underscore},
    [0x72 / 2] = {"OVS", 3, set_overstrike},
    [0x78 / 2] = {"TBM", 1, temporary_move},
    [0xF8 / 2] = {"NOP", 0, pass_over},
    [0x6A / 2] = {"UCT", 0, pass_over}, /* the Unicode text after it is set like any other */
};

/* `data` starts at the control's length, and holds all of it. */
static bool obey(struct reader *reader, const uint8_t *data)
{
    const struct field *field = reader->setter.field;
    struct control control = {data + 2, data[0] - 2};
    unsigned row = data[1] / 2;

    reader->chained = data[1] & CHAINED;
    if (!controls[row].obey) {
        notes_add(reader->setter.space->notes, field->record, 1,
                  "text control X'%02X', such as a glyph run or encrypted text, is not drawn",
                  row * 2);
        return true;
    }
    if (control.length < controls[row].least)
        return field_fail(field, reader->error, "its %s control is too short", controls[row].name);
    return controls[row].obey(reader, control);
}

/* Without the start of a character that goes on in the next field. */
static size_t whole_utf8(struct parts data)
{
    for (size_t back = 1; back <= MIN(data.left, 3); back++) {
        const char *start = (const char *)data.at + data.left - back;

        if ((*start & 0xC0) == 0xC0 && (size_t)g_utf8_skip[(uint8_t)*start] > back)
            return data.left - back;
    }
    return data.left;
}

/* The characters before the next escape, or before what may be the start of one. */
static size_t plain_length(const struct reader *reader, struct parts data, bool last)
{
    const struct font *font = reader->setter.font;
    size_t width = font && (font->coding == FONT_UTF16 || font->coding == FONT_DOUBLE_BYTE) ? 2 : 1;
    size_t at = 0;

    for (; at + 1 < data.left; at += width)
        if (data.at[at] == ESCAPE && data.at[at + 1] == CONTROL_CLASS)
            return at;
    if (at == data.left || last)
        return data.left;
    if (data.at[at] == ESCAPE || width == 2)
        return at;
    return font && font->coding == FONT_UTF8 ? whole_utf8(data) : data.left;
}

/* Reads as far as `data` is whole. */
static bool read_data(struct reader *reader, struct parts *data, bool last)
{
    while (data->left > 0) {
        size_t used;

        /* Some programs end a field inside a chain, and start the next with a new escape. */
        if (data->left >= 2 && data->at[0] == ESCAPE && data->at[1] == CONTROL_CLASS) {
            reader->chained = true;
            used = 2;
        } else if (reader->chained) {
            used = data->at[0];
            if (used < 2)
                return field_fail(reader->setter.field, reader->error,
                                  "a text control has the length %zu; the least is 2", used);
            if (used > data->left)
                return true;
            if (!obey(reader, data->at))
                return false;
        } else {
            used = plain_length(reader, *data, last);
            if (used == 0)
                return true;
            if (!compositor_show(&reader->setter, data->at, used, reader->error))
                return false;
        }
        data->at += used;
        data->left -= used;
    }
    return true;
}

bool ptoca_draw(const struct canvas *canvas, const struct environment *environment,
                struct span fields, GError **error)
{
    struct reader reader = {.now = {0, STANDARD_INCREMENT, -1}, .error = error};
    struct parts initial = environment->initial;
    g_autoptr(GByteArray) carried = g_byte_array_new();

    compositor_init(&reader.setter, canvas, environment);
    reader.setter.field = fields.first;
    reader.initial = reader.now;
    if (initial.left >= 2 && initial.at[0] == ESCAPE && !read_data(&reader, &initial, true))
        return false;
    reader.initial = reader.now;
    reader.chained = false;

    /* A control may be cut at any byte, and go on in the next field. */
    SPAN_EACH(field, fields) {
        struct parts data = field_parts(field, 0);

        if (field->id != FIELD_PTX)
            continue;
        if (carried->len > 0) {
            g_byte_array_append(carried, field->data, field->length);
            data = (struct parts){carried->data, carried->len};
        }
        reader.setter.field = field;
        if (!read_data(&reader, &data, false))
            return false;
        if (carried->len > 0)
            g_byte_array_remove_range(carried, 0, carried->len - data.left);
        else
            g_byte_array_append(carried, data.at, data.left);
    }

    struct parts rest = {carried->data, carried->len};
    if (!read_data(&reader, &rest, true))
        return false;
    return rest.left == 0 ||
           field_fail(reader.setter.field, error, "a text control runs past the end of the text");
}
