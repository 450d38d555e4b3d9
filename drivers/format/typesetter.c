/* Sets print lines on a page. */
#include "drivers/format/typesetter.h"

#include <math.h>

#define MOST_COLUMNS (1024 * 1024)
#define MOST_FITTED_COLUMNS 255
#define SLACK 0.05F

enum overflow {
    OVERFLOW_FIT,
    OVERFLOW_WRAP,
    OVERFLOW_TRUNCATE
};

struct typesetter {
    const struct form *form;
    struct faults *faults;
    struct columns *columns;
    enum overflow overflow;
    unsigned indent, shift; /* to the right and to the left, in positions */
    /* A page is narrowed as one, so that its columns stay in line. But where there are boxes to
     * fill or fixed text to meet, lines that fit must stay where they are. */
    bool narrows_by_line;

    struct fanfold_page *page;
    float extent; /* of the page's longest line */

    /* Nearly every line needs no columns and is struck once, and goes straight on the page. A
     * second strike takes it back into the columns. */
    enum {
        LINE_EMPTY,
        LINE_DRAWN,
        LINE_IN_COLUMNS
    } state;
    const struct chars *drawn_chars;
    struct fanfold_item *before; /* the last item before the line, if there is one */
    fsi_record_id record;        /* the one that began the line */
};

static unsigned positions_moved(const struct fanfold_attrs *attrs, const char *name,
                                unsigned otherwise)
{
    long position = fanfold_attrs_number(attrs, name, otherwise);

    return position > 0 ? position - 1 : 0;
}

struct typesetter *typesetter_new(const struct form *form, const struct fanfold_attrs *attrs,
                                  struct faults *faults)
{
    struct typesetter *typesetter = g_new0(struct typesetter, 1);

    typesetter->form = form;
    typesetter->faults = faults;
    typesetter->columns = columns_new(MOST_COLUMNS, attrs_is(attrs, "RECFM", "TEXT"), faults);
    if (attrs_is(attrs, "OVERFLOW", "WRAP"))
        typesetter->overflow = OVERFLOW_WRAP;
    if (attrs_is(attrs, "OVERFLOW", "TRUNCATE"))
        typesetter->overflow = OVERFLOW_TRUNCATE;
    typesetter->indent = positions_moved(attrs, "INDEX", form->fcb->index);
    typesetter->shift = positions_moved(attrs, "LINDEX", form->fcb->lindex);
    typesetter->narrows_by_line = fanfold_attrs_get(attrs, "OVERLAY") ||
                                  (form->model->laser && (fanfold_attrs_get(attrs, "FLASH") ||
                                                          fanfold_attrs_get(attrs, "MODIFY")));
    return typesetter;
}

void typesetter_free(struct typesetter *typesetter)
{
    columns_free(typesetter->columns);
    g_free(typesetter);
}

void typesetter_begin_page(struct typesetter *typesetter)
{
    typesetter->page = form_page(typesetter->form);
    typesetter->extent = 0;
    typesetter->state = LINE_EMPTY;
    columns_clear(typesetter->columns);
}

/* The link to the items that follow `before`, or to the first of all. */
static struct fanfold_item **link_after(struct fanfold_page *page, struct fanfold_item *before)
{
    return before ? &before->next : &page->items;
}

/* Gives the items after `before` a pitch at which the longest line fits. */
static void narrow(struct typesetter *typesetter, struct fanfold_item *before)
{
    const struct form *form = typesetter->form;

    if (typesetter->extent <= form->print_width + SLACK)
        return;

    /* Type that only got thinner would be hard to read. */
    const float across = form->print_width / typesetter->extent, down = sqrtf(across);
    for (struct fanfold_item *item = *link_after(typesetter->page, before); item;
         item = item->next) {
        item->x = form->left + (item->x - form->left) * across;
        item->width *= across;
        item->pitch *= across;
        item->size *= down;
    }
    typesetter->extent = 0;
}

struct fanfold_page *typesetter_end_page(struct typesetter *typesetter)
{
    narrow(typesetter, NULL);
    return g_steal_pointer(&typesetter->page);
}

static bool draw_at_once(struct typesetter *typesetter, unsigned line, struct line_text text,
                         const struct chars *chars)
{
    const unsigned positions = form_positions(typesetter->form, chars->pitch);

    if (typesetter->shift > 0 || typesetter->indent >= positions ||
        !columns_simplify(typesetter->columns, &text, chars, positions - typesetter->indent))
        return false;

    const struct pen pen = form_pen(typesetter->form, line, typesetter->indent, chars->pitch);
    columns_draw_plain(text.utf8, text.length, chars, &pen, typesetter->page);
    typesetter->drawn_chars = chars;
    typesetter->state = LINE_DRAWN;
    return true;
}

static void take_back(struct typesetter *typesetter)
{
    struct fanfold_page *page = typesetter->page;
    struct fanfold_item *item = g_steal_pointer(link_after(page, typesetter->before));

    page->last_item = typesetter->before;
    if (item) {
        int width = item->column - 1 - typesetter->indent + item->length;
        g_autofree char *text = g_strdup_printf("%*.*s", width, (int)item->length, item->text);

        columns_strike(typesetter->columns, text, width, typesetter->drawn_chars);
    }
}

void typesetter_strike(struct typesetter *typesetter, unsigned line, const struct line_text *text,
                       const struct chars *chars)
{
    if (typesetter->state == LINE_EMPTY) {
        typesetter->before = typesetter->page->last_item;
        typesetter->record = typesetter->faults->record;
        if (draw_at_once(typesetter, line, *text, chars))
            return;
    }
    if (typesetter->state == LINE_DRAWN)
        take_back(typesetter);
    typesetter->state = LINE_IN_COLUMNS;
    columns_strike(typesetter->columns, text->utf8, text->length, chars);
}

/* A line is finished while the next record is read, which is not the one at fault. */
static void blame_line(struct typesetter *typesetter, enum fault kind, size_t count)
{
    struct faults *faults = typesetter->faults;
    const fsi_record_id current = faults->record;

    faults->record = typesetter->record;
    faults_add(faults, kind, count);
    faults->record = current;
}

/* How many columns go on one print line, if they do not all fit. */
static size_t room_for(const struct typesetter *typesetter, float pitch)
{
    unsigned positions = form_positions(typesetter->form, pitch);
    unsigned room = positions > typesetter->indent ? positions - typesetter->indent : 1;

    return typesetter->overflow == OVERFLOW_FIT ? MAX(room, MOST_FITTED_COLUMNS) : room;
}

static bool draw_columns(struct typesetter *typesetter, unsigned line, uint32_t *wrapped)
{
    struct columns *columns = typesetter->columns;
    const size_t width = columns_width(columns), first = typesetter->shift + *wrapped;

    if (*wrapped == 0)
        blame_line(typesetter, FAULT_SHIFTED_OUT, columns_inked(columns, first));
    if (width <= first)
        return true;

    const float pitch = columns_pitch(columns);
    const struct pen pen = form_pen(typesetter->form, line, typesetter->indent, pitch);
    struct fanfold_item *before = typesetter->page->last_item;
    float extent = columns_extent(columns) - first * pitch;
    size_t count = width - first, room = room_for(typesetter, pitch);

    if (extent > room * pitch + SLACK) {
        count = room;
        extent = room * pitch;
    }
    columns_draw(columns, first, count, &pen, typesetter->page);
    typesetter->extent = MAX(typesetter->extent, typesetter->indent * pitch + extent);
    if (typesetter->narrows_by_line)
        narrow(typesetter, before);

    if (first + count == width)
        return true;
    if (typesetter->overflow == OVERFLOW_TRUNCATE) {
        blame_line(typesetter, FAULT_TRUNCATED,
                   columns_inked(columns, width) - columns_inked(columns, first + count));
        return true;
    }
    *wrapped += count;
    return false;
}

bool typesetter_finish_line(struct typesetter *typesetter, unsigned line, uint32_t *wrapped)
{
    if (typesetter->state == LINE_IN_COLUMNS) {
        if (!draw_columns(typesetter, line, wrapped))
            return false;
        columns_clear(typesetter->columns);
    }
    typesetter->state = LINE_EMPTY;
    *wrapped = 0;
    return true;
}
