/* Draws copy marks and the form mark, in the half inch where no line prints. */
#include "drivers/format/marks.h"

#define MARK_LEFT 54.0F
#define MARK_WIDTH 9.0F
#define MARK_DEPTH 9.0F
#define MOST_MARKS 3

static void add_bar(struct fanfold_page *page, float x, float y, float width)
{
    struct fanfold_item *bar = fanfold_page_add_rule(page);

    bar->flags = FANFOLD_ITEM_DECORATION;
    bar->x = x;
    bar->y = y;
    bar->width = width;
    bar->height = MARK_DEPTH;
}

void marks_add_copy_mark(struct fanfold_page *page, unsigned count)
{
    for (unsigned i = 0; count > 0 && i <= (count - 1) % MOST_MARKS; i++)
        add_bar(page, MARK_LEFT + 2 * MARK_WIDTH * i, 0, MARK_WIDTH);
}

void marks_add_form_mark(struct fanfold_page *page)
{
    add_bar(page, page->width / 4, 0, page->width / 2);
    add_bar(page, page->width / 4, page->height - MARK_DEPTH, page->width / 2);
}
