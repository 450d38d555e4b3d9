/* Merges the strikes of one print line, and draws them. */
#include "drivers/format/columns.h"

#include "lib/bytes.h"

#define MOST_LAYERS 12
#define MOST_STYLES 256
#define TAB_STOP 8
#define UTF8_MOST_BYTES 4
#define NO_BREAK_SPACE 0xA0
#define UNDECODABLE 0xFFFD

/* As parts of the font's size. */
#define UNDERSCORE_DROP 0.13F
#define UNDERSCORE_WEIGHT 0.055F

struct cell {
    uint32_t character : 21; /* 0 for none */
    uint32_t style : 8;      /* index in `styles` */
    uint32_t bold : 1;
    uint32_t underscore : 1;
    uint32_t decoration : 1;
};

/* A position holds one character in each layer. Text of another pitch never meets this layer's
 * positions, so it has layers of its own. Cells from `width` on are zero. */
struct layer {
    float pitch;
    struct cell *cells;
    size_t width, capacity;
};

struct columns {
    size_t most;
    bool is_text;
    struct faults *faults;
    struct layer layers[MOST_LAYERS];
    unsigned layer_count;
    const struct chars *styles[MOST_STYLES];
    unsigned style_count;
    GString *run;
};

struct columns *columns_new(size_t most, bool is_text, struct faults *faults)
{
    struct columns *columns = g_new0(struct columns, 1);

    columns->most = most;
    columns->is_text = is_text;
    columns->faults = faults;
    columns->run = g_string_new(NULL);
    return columns;
}

void columns_free(struct columns *columns)
{
    if (!columns)
        return;
    for (unsigned i = 0; i < MOST_LAYERS; i++)
        g_free(columns->layers[i].cells);
    g_string_free(columns->run, TRUE);
    g_free(columns);
}

void columns_clear(struct columns *columns)
{
    for (unsigned i = 0; i < columns->layer_count; i++) {
        struct layer *layer = &columns->layers[i];

        if (layer->width > 0)
            memset(layer->cells, 0, layer->width * sizeof(struct cell));
        layer->width = 0;
    }
    columns->layer_count = columns->style_count = 0;
}

/* ---- Striking ---- */

static bool is_control(gunichar character)
{
    return character < ' ' || (character >= 0x7F && character < NO_BREAK_SPACE);
}

static bool is_wide(gunichar character)
{
    return character >= 0x1100 && g_unichar_iswide(character);
}

static bool takes_no_column(gunichar character)
{
    return character >= 0x300 && g_unichar_iszerowidth(character);
}

static unsigned style_of(struct columns *columns, const struct chars *chars)
{
    for (unsigned i = 0; i < columns->style_count; i++)
        if (columns->styles[i] == chars)
            return i;
    if (columns->style_count == MOST_STYLES)
        return 0;
    columns->styles[columns->style_count] = chars;
    return columns->style_count++;
}

static struct cell *cell_at(struct layer *layer, size_t column)
{
    if (column >= layer->capacity) {
        size_t capacity = MAX(256, column + column / 2);

        layer->cells = g_renew(struct cell, layer->cells, capacity);
        memset(layer->cells + layer->capacity, 0,
               (capacity - layer->capacity) * sizeof(struct cell));
        layer->capacity = capacity;
    }
    layer->width = MAX(layer->width, column + 1);
    return &layer->cells[column];
}

/* False if the cell has no room for the character. */
static bool merge(struct cell *cell, gunichar character, unsigned style)
{
    gunichar composed;

    if (character == '_' && !cell->underscore) {
        cell->underscore = true;
        if (!cell->character)
            cell->style = style;
    } else if (!cell->character) {
        cell->character = character;
        cell->style = style;
    } else if (cell->character == character) {
        cell->bold = true;
    } else if (takes_no_column(character) &&
               g_unichar_compose(cell->character, character, &composed)) {
        cell->character = composed;
    } else {
        return character == '_';
    }
    return true;
}

static void put(struct columns *columns, size_t column, gunichar character, unsigned style)
{
    float pitch = columns->styles[style]->pitch;
    bool covers = false;

    for (unsigned i = 0; i < MOST_LAYERS; i++) {
        struct layer *layer = &columns->layers[i];

        if (i == columns->layer_count)
            columns->layers[columns->layer_count++].pitch = pitch;
        if (layer->pitch != pitch)
            continue;

        struct cell *cell = cell_at(layer, column);
        if (merge(cell, character, style)) {
            cell->decoration = covers && !takes_no_column(character);
            if (is_wide(character))
                cell_at(layer, column + 1);
            return;
        }
        covers = true;
    }
    faults_add(columns->faults, FAULT_OVERSTRUCK, 1);
}

static void strike_graphic(struct columns *columns, size_t column, gunichar character,
                           unsigned style)
{
    const struct chars *chars = columns->styles[style];
    gunichar slug = chars_slug(chars, character);

    if (!slug) {
        faults_add(columns->faults, FAULT_DATA_CHECK, 1);
    } else if (column >= columns->most) {
        faults_add(columns->faults, FAULT_TRUNCATED, 1);
    } else {
        put(columns, column, slug, style);
        if (chars->underscore)
            put(columns, column, '_', style);
    }
}

/* The column that follows a control character. */
static size_t after_control(struct columns *columns, size_t column, gunichar character)
{
    if (columns->is_text && character == '\t')
        return column + TAB_STOP - column % TAB_STOP;
    if (columns->is_text && character == '\b')
        return column > 0 ? column - 1 : 0;
    if (columns->is_text && character == '\r')
        return 0;
    faults_add(columns->faults, FAULT_CONTROL_CHARACTER, 1);
    return column + 1;
}

void columns_strike(struct columns *columns, const char *text, size_t length,
                    const struct chars *chars)
{
    unsigned style = style_of(columns, chars);
    size_t column = 0, base = 0; /* `base` is where a combining mark belongs */
    bool begun = false;

    for (const char *at = text, *end = text + length; at < end; at = g_utf8_next_char(at)) {
        gunichar character = (uint8_t)*at < 0x80 ? (gunichar)*at : g_utf8_get_char(at);

        if (character == ' ' || character == NO_BREAK_SPACE) {
            if (chars->underscore && begun && column < columns->most)
                put(columns, column, '_', style);
            base = column++;
        } else if (is_control(character)) {
            column = after_control(columns, column, character);
        } else if (character == UNDECODABLE) {
            faults_add(columns->faults, FAULT_UNDECODABLE, 1);
            base = column++;
        } else if (!takes_no_column(character)) {
            strike_graphic(columns, column, character, style);
            base = column;
            column += is_wide(character) ? 2 : 1;
            begun = true;
        } else if (g_unichar_ismark(character)) {
            strike_graphic(columns, base, character, style);
        } else {
            faults_add(columns->faults, FAULT_CONTROL_CHARACTER, 1);
        }
    }
}

/* ---- Text that needs no columns ---- */

static bool translate_ascii(GString *out, const struct line_text *text, const struct chars *chars)
{
    const uint8_t *from = (const uint8_t *)text->utf8;
    char *restrict to = g_string_set_size(out, text->length)->str;

    for (size_t i = 0, length = text->length; i < length; i++)
        to[i] = chars->ascii[from[i]];
    return strlen(to) == text->length;
}

static bool translate(GString *out, const struct line_text *text, const struct chars *chars,
                      size_t most)
{
    const char *at = text->utf8, *end = at + text->length;
    char *to = g_string_set_size(out, most * UTF8_MOST_BYTES)->str;

    for (; at < end && most > 0; most--) {
        if ((uint8_t)*at < 0x80 && chars->ascii[(uint8_t)*at]) {
            *to++ = chars->ascii[(uint8_t)*at++];
            continue;
        }

        gunichar character = g_utf8_get_char(at), slug = chars_slug(chars, character);
        if (!slug || is_control(character) || character == NO_BREAK_SPACE ||
            character == UNDECODABLE || takes_no_column(slug) || is_wide(slug))
            return false;
        to += g_unichar_to_utf8(slug, to);
        at = g_utf8_next_char(at);
    }
    g_string_truncate(out, to - out->str);
    return at == end;
}

bool columns_simplify(struct columns *columns, struct line_text *text, const struct chars *chars,
                      size_t most)
{
    if (chars->underscore || (text->plain && text->length > most))
        return false;
    if (text->plain && chars->plain)
        return true;
    if (!(text->plain && translate_ascii(columns->run, text, chars)) &&
        !translate(columns->run, text, chars, most))
        return false;
    text->utf8 = columns->run->str;
    text->length = columns->run->len;
    return true;
}

/* ---- Measuring ---- */

size_t columns_width(const struct columns *columns)
{
    size_t width = 0;

    for (unsigned i = 0; i < columns->layer_count; i++)
        width = MAX(width, columns->layers[i].width);
    return width;
}

static const struct layer *longest_layer(const struct columns *columns)
{
    const struct layer *longest = &columns->layers[0];

    for (unsigned i = 1; i < columns->layer_count; i++) {
        const struct layer *layer = &columns->layers[i];

        if (layer->width * layer->pitch > longest->width * longest->pitch)
            longest = layer;
    }
    return longest;
}

float columns_pitch(const struct columns *columns)
{
    return longest_layer(columns)->pitch;
}

float columns_extent(const struct columns *columns)
{
    const struct layer *longest = longest_layer(columns);

    return longest->width * longest->pitch;
}

size_t columns_inked(const struct columns *columns, size_t count)
{
    size_t inked = 0;

    count = MIN(count, columns_width(columns));
    for (size_t column = 0; column < count; column++) {
        bool ink = false;

        for (unsigned i = 0; i < columns->layer_count && !ink; i++) {
            const struct layer *layer = &columns->layers[i];

            ink = column < layer->width &&
                  (layer->cells[column].character || layer->cells[column].underscore);
        }
        inked += ink;
    }
    return inked;
}

/* ---- Drawing ---- */

static float size_of(const struct chars *chars, const struct pen *pen)
{
    return pen->most_size > 0 ? MIN(chars->size, pen->most_size) : chars->size;
}

/* Puts an item `column` positions along the baseline, and `below` points under it. */
static void place(struct fanfold_item *item, const struct pen *pen, size_t column, float pitch,
                  float below)
{
    static const struct {
        float cos, sin;
    } turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    float cos = turns[pen->angle / 90 % 4].cos, sin = turns[pen->angle / 90 % 4].sin;
    float along = column * pitch;

    item->x = pen->x + along * cos - below * sin;
    item->y = pen->y + along * sin + below * cos;
    item->angle = pen->angle;
    item->colour = pen->colour;
    item->line = pen->line;
    item->column = pen->line ? MIN(pen->indent + column + 1, UINT16_MAX) : 0;
}

void columns_draw_plain(const char *text, size_t length, const struct chars *chars,
                        const struct pen *pen, struct fanfold_page *page)
{
    size_t blanks = 0;

    while (blanks < length && text[blanks] == ' ')
        blanks++;
    if (blanks == length)
        return;

    struct fanfold_item *item =
        fanfold_page_add_text(page, chars->font, text + blanks, length - blanks);
    place(item, pen, blanks, chars->pitch, 0);
    item->size = size_of(chars, pen);
    item->pitch = chars->pitch;
}

/* The part of a layer that is being drawn. */
struct stretch {
    struct columns *columns;
    struct cell *cells;
    size_t count;
    const struct pen *pen;
    struct fanfold_page *page;
};

/* The end of the underscores that begin at `start`; `*bare` if none is under a character. */
static size_t underscores_end(const struct stretch *stretch, size_t start, bool *bare)
{
    size_t end = start;

    for (*bare = true; end < stretch->count && stretch->cells[end].underscore; end++)
        if (stretch->cells[end].character)
            *bare = false;
    return end;
}

/* Underscores that underline nothing are text, as in A_NAME or a line to sign on. */
static void make_bare_underscores_text(const struct stretch *stretch)
{
    for (size_t start = 0, end; start < stretch->count; start = end + 1) {
        bool bare;

        end = underscores_end(stretch, start, &bare);
        for (size_t i = start; bare && i < end; i++) {
            stretch->cells[i].character = '_';
            stretch->cells[i].underscore = false;
        }
    }
}

static void draw_underscores(const struct stretch *stretch)
{
    for (size_t start = 0, end; start < stretch->count; start = end + 1) {
        bool bare;

        end = underscores_end(stretch, start, &bare);
        if (end == start)
            continue;

        const struct chars *chars = stretch->columns->styles[stretch->cells[start].style];
        float size = size_of(chars, stretch->pen);
        struct fanfold_item *rule = fanfold_page_add_rule(stretch->page);
        place(rule, stretch->pen, start, chars->pitch, size * UNDERSCORE_DROP);
        rule->width = (end - start) * chars->pitch;
        rule->height = size * UNDERSCORE_WEIGHT;
    }
}

static bool looks_alike(struct cell a, struct cell b)
{
    return a.style == b.style && a.bold == b.bold && a.decoration == b.decoration &&
           is_wide(a.character) == is_wide(b.character);
}

/* Draws the characters from `start` on that look alike. Returns where it stopped. */
static size_t draw_run(const struct stretch *stretch, size_t start)
{
    const struct cell first = stretch->cells[start];
    const struct chars *chars = stretch->columns->styles[first.style];
    const bool wide = is_wide(first.character);
    GString *run = g_string_truncate(stretch->columns->run, 0);
    size_t end = start;

    for (; end < stretch->count; end += wide ? 2 : 1) {
        const struct cell cell = stretch->cells[end];

        if (cell.character ? !looks_alike(cell, first) : wide)
            break;
        if (cell.character < 0x80)
            g_string_append_c(run, cell.character ? cell.character : ' ');
        else
            g_string_append_unichar(run, cell.character);
        /* Something was struck on the right half, and is a run of its own. */
        if (wide && end + 1 < stretch->count && stretch->cells[end + 1].character) {
            end++;
            break;
        }
    }

    struct fanfold_item *item =
        fanfold_page_add_text(stretch->page, first.bold ? chars->bold : chars->font, run->str,
                              bytes_trim((const uint8_t *)run->str, run->len, ' '));
    place(item, stretch->pen, start, chars->pitch, 0);
    item->size = size_of(chars, stretch->pen);
    item->pitch = wide ? 2 * chars->pitch : chars->pitch;
    item->flags = first.decoration ? FANFOLD_ITEM_DECORATION : 0;
    return end;
}

void columns_draw(struct columns *columns, size_t first, size_t count, const struct pen *pen,
                  struct fanfold_page *page)
{
    for (unsigned i = 0; i < columns->layer_count; i++) {
        const struct layer *layer = &columns->layers[i];

        if (first >= layer->width)
            continue;

        const struct stretch stretch = {columns, layer->cells + first,
                                        MIN(count, layer->width - first), pen, page};
        make_bare_underscores_text(&stretch);
        for (size_t at = 0; at < stretch.count;)
            at = stretch.cells[at].character ? draw_run(&stretch, at) : at + 1;
        draw_underscores(&stretch);
    }
}
