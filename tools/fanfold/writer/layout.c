/* Checks the options that describe the writer's records, and fills in their defaults. */
#include "tools/fanfold/writer/layout.h"

#define MOST_LRECL 32760
#define PRINT_COLUMNS 132
#define CARD_COLUMNS 80

size_t layout_prefix(const struct layout *layout)
{
    return (layout->recfm == 'V' ? LAYOUT_DESCRIPTOR_BYTES : 0) +
           (layout->control != CARRIAGE_NONE);
}

size_t layout_width(const struct layout *layout)
{
    return layout->lrecl ? layout->lrecl - layout_prefix(layout) : 0;
}

static size_t default_lrecl(const struct layout *layout)
{
    if (layout->recfm == 'F')
        return layout_prefix(layout) + (layout->punch ? CARD_COLUMNS : PRINT_COLUMNS);
    return layout->recfm == 'T' ? 0 : MOST_LRECL;
}

bool layout_read(struct layout *layout, const struct fanfold_attrs *attrs, bool punch,
                 GError **error)
{
    const char *recfm = attrs_get_or(attrs, "RECFM", "TEXT");
    const bool is_text = recfm[0] == 'T';

    *layout = (struct layout){.recfm = recfm[0], .punch = punch};
    layout->spaced = !carriage_kind_given(attrs, &layout->control) && is_text && !punch;
    layout->lrecl = (size_t)fanfold_attrs_number(attrs, "LRECL", (long)default_lrecl(layout));
    layout->codepage =
        codepage_find(attrs_get_or(attrs, "ENCODING", is_text ? "UTF-8" : "IBM037"), error);
    if (!layout->codepage)
        return false;
    if (recfm[0] == 'V' && strchr(recfm, 'S'))
        return fail(error, FANFOLD_INVALID, "the writer does not span records; use --recfm VB");
    if (is_text && layout->control == CARRIAGE_MACHINE)
        return fail(error, FANFOLD_INVALID, "text cannot hold machine codes; use --recfm FM or VM");
    if (layout->lrecl && (layout->lrecl <= layout_prefix(layout) || layout->lrecl > MOST_LRECL))
        return fail(error, FANFOLD_INVALID, "--lrecl is %zu to %d for these records",
                    layout_prefix(layout) + 1, MOST_LRECL);
    return true;
}
