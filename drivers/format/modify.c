/* Loads copy modifications, and puts them on pages. */
#include "drivers/format/modify.h"

#include "drivers/format/definitions.h"
#include "lib/bytes.h"

#include <math.h>

#define MOD1_HEADER 8
#define SEGMENT_HEADER 6
#define MOST_POSITION 1024

static const struct definition_kind modify_kind = {"COPYMOD", ".copymod", "copy modification"};

struct range {
    unsigned first, count; /* from 1 */
};

struct segment {
    struct range copies, lines;
    unsigned position;
    char *text;
    size_t width; /* in columns, blanks included */
};

struct modify {
    const struct form *form;
    const struct chars *chars;
    GArray *segments;
    struct columns *columns;
    struct faults faults; /* of the text, which is checked once, as it is loaded */
};

static void segment_clear(void *segment)
{
    g_free(((struct segment *)segment)->text);
}

void modify_free(struct modify *modify)
{
    if (!modify)
        return;
    g_array_unref(modify->segments);
    columns_free(modify->columns);
    g_free(modify);
}

/* ---- Loading ---- */

static void strike(struct modify *modify, const char *text)
{
    columns_clear(modify->columns);
    columns_strike(modify->columns, text, strlen(text), modify->chars);
}

/* Takes the segment's text. */
static bool add_segment(struct modify *modify, struct segment *segment, GError **error)
{
    const struct form *form = modify->form;
    const size_t length = strlen(segment->text);
    const unsigned positions = form_positions(form, modify->chars->pitch);

    faults_at(&modify->faults, modify->segments->len + 1);
    strike(modify, segment->text);
    segment->width = columns_width(modify->columns) + length -
                     bytes_trim((const uint8_t *)segment->text, length, ' ');
    g_array_append_val(modify->segments, *segment);

    if (faults_count(&modify->faults, FAULT_DATA_CHECK) > 0)
        return fail(error, FANFOLD_BAD_DATA,
                    "its text has a character that its table lacks: choose another entry of CHARS "
                    "with MODIFY=(name,trc)");
    if (segment->lines.first == 0 || segment->lines.first > form->fcb->count)
        return fail(error, FANFOLD_BAD_DATA, "it begins on line %u, but the form has lines 1 to %u",
                    segment->lines.first, form->fcb->count);
    if (segment->position == 0 ||
        segment->position - 1 + columns_width(modify->columns) > positions)
        return fail(error, FANFOLD_BAD_DATA,
                    "its text at position %u does not lie within positions 1 to %u",
                    segment->position, positions);
    return true;
}

static bool set_range(void *target, unsigned is_lines, char **items, GError **error)
{
    struct segment *segment = target;
    struct range *range = is_lines ? &segment->lines : &segment->copies;
    const unsigned most = is_lines ? FCB_MOST_LINES : FSI_MOST_COPIES;

    range->count = 1;
    if (items[1] && items[2])
        return fail(error, FANFOLD_BAD_DATA, "give the first, or (first,count)");
    return item_number(items[0], 1, most, &range->first, error) &&
           (!items[1] || item_number(items[1], 1, most, &range->count, error));
}

static bool set_position(void *target, unsigned variant, char **items, GError **error)
{
    return item_number(items[0], 1, MOST_POSITION, &((struct segment *)target)->position, error);
}

/* IEBIMAGE's TEXT=(nC,'text') repeats the text n times. */
static bool set_text(void *target, unsigned variant, char **items, GError **error)
{
    struct segment *segment = target;
    g_autoptr(GString) text = g_string_new(items[1] ? NULL : items[0]);

    for (; items[0] && (items[1] || text->len == 0); items += 2) {
        char *end;
        guint64 times = g_ascii_strtoull(items[0], &end, 10);

        if (!items[1] || g_ascii_strcasecmp(end, "C") != 0 || times > MOST_POSITION)
            return fail(error, FANFOLD_BAD_DATA, "give 'text', or (nC,'text') for it n times");
        for (times = MAX(times, 1); times > 0; times--)
            g_string_append(text, items[1]);
    }
    g_free(segment->text);
    segment->text = g_strdup(text->str);
    return true;
}

static bool read_statement(struct modify *modify, const struct statement *statement, GError **error)
{
    static const struct keyword keywords[] = {
        {"COPIES", set_range, false, true},
        {"LINES", set_range, true, true},
        {"POS", set_position},
        {"TEXT", set_text, .takes_list = true},
        {NULL},
    };
    struct segment segment = {
        .copies = {1, FSI_MOST_COPIES}, .lines = {1, 1}, .position = 1, .text = g_strdup("")};

    if (!statement_apply(statement, keywords, &segment, error)) {
        segment_clear(&segment);
        return false;
    }
    return add_segment(modify, &segment, error) || statement_blame(statement, error);
}

static bool read_segments(struct modify *modify, const uint8_t *data, size_t size,
                          const struct codepage *codepage, GError **error)
{
    size_t end = size >= MOD1_HEADER ? MOD1_HEADER + data[6] * 256U + data[7] : SIZE_MAX;

    if (end > size)
        return fail(error, FANFOLD_BAD_DATA,
                    "the length in its header does not suit its %zu bytes: copy the member in "
                    "binary",
                    size);
    for (size_t at = MOD1_HEADER; at < end; at += SEGMENT_HEADER + data[at + 5]) {
        const uint8_t *fields = data + at;

        if (end - at < SEGMENT_HEADER || end - at - SEGMENT_HEADER < fields[5])
            return fail(error, FANFOLD_BAD_DATA, "the segment at byte %zu is cut off", at);

        GString *text = g_string_new(NULL);
        codepage_decode(codepage, fields + SEGMENT_HEADER, fields[5], text);
        struct segment segment = {
            {fields[0], fields[1]}, {fields[2], fields[3]}, fields[4], g_string_free(text, FALSE)};
        if (!add_segment(modify, &segment, error))
            return false;
    }
    return true;
}

static bool read_member(struct modify *modify, const char *path, const struct fanfold_attrs *attrs,
                        GError **error)
{
    const struct codepage *codepage = codepage_find(attrs_get_or(attrs, "ENCODING", "UTF-8"), NULL);
    if (!codepage || !codepage_is_ebcdic(codepage))
        codepage = codepage_find("IBM037", error);

    g_autoptr(GBytes) bytes = codepage ? library_read(path, error) : NULL;
    if (!bytes)
        return false;
    if (read_segments(modify, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), codepage,
                      error))
        return true;
    g_prefix_error(error, "%s: ", path);
    return false;
}

static bool read_module(struct modify *modify, struct library *library,
                        const struct fanfold_attrs *attrs, GError **error)
{
    const char *name = fanfold_attrs_item(attrs, "MODIFY", 0);
    g_autoptr(GPtrArray) statements = definition_find(library, &modify_kind, name, error);
    if (!statements)
        return false;

    const char *member = library_find(library, RESOURCE_MOD1, name, NULL);
    const struct statement *first = statements->len > 0 ? statements->pdata[0] : NULL;
    if (member && (!first || library_rank(library, member) < library_rank(library, first->path)))
        return read_member(modify, member, attrs, error);

    if (!first) {
        g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);

        library_names(library, RESOURCE_MOD1, names);
        definition_missing(library, &modify_kind, name, names, error);
        return false;
    }
    for (unsigned i = 0; i < statements->len; i++)
        if (!read_statement(modify, statements->pdata[i], error))
            return false;
    return true;
}

struct modify *modify_load(struct library *library, const struct fanfold_attrs *attrs,
                           const struct form *form, GError **error)
{
    const char *item = fanfold_attrs_item(attrs, "MODIFY", 1);
    const guint64 trc = item ? g_ascii_strtoull(item, NULL, 10) : 0;
    struct modify *modify = g_new0(struct modify, 1);

    modify->form = form;
    modify->chars = form->chars[trc < form->chars_count ? trc : 0];
    modify->segments = g_array_new(FALSE, FALSE, sizeof(struct segment));
    g_array_set_clear_func(modify->segments, segment_clear);
    modify->columns = columns_new(MOST_POSITION, false, &modify->faults);
    if (read_module(modify, library, attrs, error))
        return modify;
    modify_free(modify);
    return NULL;
}

/* ---- Applying ---- */

static bool is_text(const struct fanfold_item *item)
{
    return item->kind == FANFOLD_ITEM_TEXT;
}

/* Leaves of an item what lies from `left` to `right`. A character goes by its middle. False if
 * nothing is left. */
static bool clip(struct fanfold_item *item, float left, float right)
{
    if (!is_text(item)) {
        right = MIN(right, item->x + item->width);
        item->x = MAX(left, item->x);
        item->width = right - item->x;
        return item->width > 0.01F;
    }

    const char *start = item->text, *end = start + item->length, *at;
    for (; start < end && item->x + item->pitch / 2 < left; start = g_utf8_next_char(start)) {
        item->x += item->pitch;
        item->column++;
    }
    unsigned count = 0;
    for (at = start; at < end && item->x + (count + 0.5F) * item->pitch < right; count++)
        at = g_utf8_next_char(at);
    item->text = start;
    item->length = at - start;
    return item->length > 0;
}

static void append_clipped(struct fanfold_page *page, struct fanfold_item item, float left,
                           float right)
{
    item.next = NULL;
    if (clip(&item, left, right))
        *fanfold_page_add_rule(page) = item;
}

/* Builds the list again around the new text, so that the page still reads in order. */
static void replace(struct modify *modify, const struct segment *segment, unsigned line,
                    struct fanfold_page *page)
{
    const float pitch = modify->chars->pitch;
    const struct pen pen = form_pen(modify->form, line, segment->position - 1, pitch);
    struct fanfold_item **link = &page->items, *last = page->last_item;

    for (page->last_item = NULL; *link && (*link)->line < pen.line; link = &(*link)->next)
        page->last_item = *link;

    struct fanfold_item *first = g_steal_pointer(link), *item;
    for (item = first; item && item->line == pen.line; item = item->next)
        append_clipped(page, *item, -INFINITY, pen.x);
    strike(modify, segment->text);
    columns_draw(modify->columns, 0, segment->width, &pen, page);
    for (item = first; item && item->line == pen.line; item = item->next)
        append_clipped(page, *item, pen.x + segment->width * pitch, INFINITY);

    if (item) {
        *(page->last_item ? &page->last_item->next : &page->items) = item;
        page->last_item = last;
    }
}

static bool is_within(struct range range, unsigned number)
{
    return number >= range.first && number - range.first < range.count;
}

void modify_apply(struct modify *modify, unsigned copy, struct fanfold_page *page)
{
    for (unsigned i = 0; i < modify->segments->len; i++) {
        const struct segment *segment = &g_array_index(modify->segments, struct segment, i);

        if (!is_within(segment->copies, copy))
            continue;
        for (unsigned line = segment->lines.first;
             is_within(segment->lines, line) && line <= modify->form->fcb->count; line++)
            replace(modify, segment, line - 1, page);
    }
}
