/* Checks the options that describe the writer's records, and fills in their defaults. */
#include "tools/fanfold/writer/layout.h"

#include "lib/operands.h"

#include <fanfold/sysout.h>

#define MOST_BLOCK_BYTES 32760
#define PRINT_COLUMNS 132
#define CARD_COLUMNS 80

/* The bytes of a record that come before its text. */
static size_t layout_prefix(const struct layout *layout)
{
    return (layout->recfm == 'V' ? LAYOUT_DESCRIPTOR_BYTES : 0) +
           (layout->control != CARRIAGE_NONE);
}

size_t layout_width(const struct layout *layout)
{
    return layout->lrecl ? layout->lrecl - layout_prefix(layout) : 0;
}

/* What a block holds besides its records. */
static size_t block_prefix(const struct layout *layout)
{
    return layout->recfm == 'V' ? LAYOUT_DESCRIPTOR_BYTES : 0;
}

static size_t most_lrecl(const struct layout *layout)
{
    if (layout->spanned)
        return FANFOLD_MOST_RECORD_BYTES;
    return layout->blksize ? layout->blksize - block_prefix(layout) : MOST_BLOCK_BYTES;
}

static size_t default_lrecl(const struct layout *layout)
{
    if (layout->recfm == 'F')
        return layout_prefix(layout) + (layout->punch ? CARD_COLUMNS : PRINT_COLUMNS);
    return layout->recfm == 'T' || layout->spanned ? 0 : most_lrecl(layout);
}

static bool read_blocking(struct layout *layout, const char *recfm, const char *blksize,
                          GError **error)
{
    layout->spanned = layout->recfm == 'V' && strchr(recfm, 'S');

    long size = layout->spanned ? MOST_BLOCK_BYTES : 0;
    if (blksize && layout->recfm == 'T')
        return fail(error, FANFOLD_INVALID, "text has no blocks; give --recfm with --blksize");
    if (blksize && !operand_number(blksize, LAYOUT_LEAST_BYTES, MOST_BLOCK_BYTES, &size, NULL))
        return fail(error, FANFOLD_INVALID, "--blksize is %d to %d", LAYOUT_LEAST_BYTES,
                    MOST_BLOCK_BYTES);
    layout->blksize = (size_t)size;
    layout->blocked = size ? strchr(recfm, 'B') != NULL : layout->recfm != 'U';
    return true;
}

static bool check_lengths(const struct layout *layout, GError **error)
{
    if (layout->lrecl &&
        (layout->lrecl <= layout_prefix(layout) || layout->lrecl > most_lrecl(layout)))
        return fail(error, FANFOLD_INVALID, "--lrecl is %zu to %zu for these records%s",
                    layout_prefix(layout) + 1, most_lrecl(layout),
                    layout->blksize ? " and this --blksize" : "");
    if (layout->recfm == 'F' && layout->blksize &&
        (layout->blocked ? layout->blksize % layout->lrecl != 0 : layout->blksize != layout->lrecl))
        return fail(error, FANFOLD_INVALID,
                    "--blksize is the record length, %zu, or with --recfm FB a multiple of it",
                    layout->lrecl);
    return true;
}

bool layout_read(struct layout *layout, const struct fanfold_attrs *attrs, const char *blksize,
                 bool punch, GError **error)
{
    const char *recfm = attrs_get_or(attrs, "RECFM", "TEXT");
    const bool is_text = recfm[0] == 'T';

    *layout = (struct layout){.recfm = recfm[0], .punch = punch};
    layout->spaced = !carriage_kind_given(attrs, &layout->control) && is_text && !punch;
    layout->codepage =
        codepage_find(attrs_get_or(attrs, "ENCODING", is_text ? "UTF-8" : "IBM037"), error);
    if (!layout->codepage || !read_blocking(layout, recfm, blksize, error))
        return false;
    layout->lrecl = (size_t)fanfold_attrs_number(attrs, "LRECL", (long)default_lrecl(layout));
    if (is_text && layout->control == CARRIAGE_MACHINE)
        return fail(error, FANFOLD_INVALID, "text cannot hold machine codes; use --recfm FM or VM");
    return check_lengths(layout, error);
}
