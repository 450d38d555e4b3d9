/* The restart points that are kept for a data set. */
#include "fss/fsa/marks.h"

#define MOST_MARKS 512
#define FIRST_STRIDE 16

static struct mark *mark_at(const struct work *work, unsigned index)
{
    return &g_array_index(work->marks, struct mark, index);
}

void marks_drop(struct work *work)
{
    g_clear_pointer(&work->marks, g_array_unref);
}

void marks_select(struct work *work, unsigned transmission, unsigned spacing)
{
    if (work->marks && work->marks_transmission == transmission)
        return;
    marks_drop(work);
    work->marks = g_array_new(false, false, sizeof(struct mark));
    work->marks_transmission = transmission;
    work->marks_stride = FIRST_STRIDE;
    marks_add(work, &(struct mark){.spacing = spacing});
}

const struct mark *marks_nearest(const struct work *work, uint64_t page)
{
    unsigned index = work->marks->len - 1;

    while (mark_at(work, index)->page > page)
        index--;
    return mark_at(work, index);
}

bool marks_wanted(const struct work *work, uint64_t page)
{
    return page >= mark_at(work, work->marks->len - 1)->page + work->marks_stride;
}

/* Every second one goes, but never one where the spacing changes: pages are counted from it. */
static void thin_out(struct work *work)
{
    unsigned kept = 1;

    for (unsigned i = 1; i < work->marks->len; i++)
        if (i % 2 == 0 || mark_at(work, i)->spacing != mark_at(work, kept - 1)->spacing)
            *mark_at(work, kept++) = *mark_at(work, i);
    g_array_set_size(work->marks, kept);
    work->marks_stride *= 2;
}

void marks_add(struct work *work, const struct mark *mark)
{
    while (work->marks->len > 0 && mark_at(work, work->marks->len - 1)->page >= mark->page)
        g_array_set_size(work->marks, work->marks->len - 1);
    if (work->marks->len >= MOST_MARKS)
        thin_out(work);
    g_array_append_vals(work->marks, mark, 1);
}
