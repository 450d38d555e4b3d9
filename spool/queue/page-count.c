#include "spool/queue/page-count.h"

#include <string.h>

#define STANDARD_LINES 66
#define FORM_FEED 0x0c /* in EBCDIC too */

void page_count_start(struct page_count *count, const struct fanfold_attrs *attrs)
{
    const long lines = fanfold_attrs_number(attrs, "LINECT", 0);

    *count = (struct page_count){
        .carriage = attrs_is(attrs, "DATATYPE", "PDF") ? NULL : carriage_new(attrs, NULL),
        .has_form_feeds = attrs_is(attrs, "RECFM", "TEXT") && attrs_is(attrs, "CC", "NONE"),
        .most_lines = lines > 0 ? (unsigned)lines : STANDARD_LINES,
        .ejected = true,
    };
}

void page_count_clear(struct page_count *count)
{
    g_clear_pointer(&count->carriage, carriage_free);
}

static void move(struct page_count *count, struct motion motion)
{
    count->line += motion.channel ? 1 : motion.lines;
    count->ejected = count->ejected || motion.channel == 1 || count->line >= count->most_lines;
}

bool page_count_step(struct page_count *count, const uint8_t *record, size_t length)
{
    static const uint8_t begin_page[] = {0xd3, 0xa8, 0xaf};
    struct line line;

    if (!count->carriage)
        return false;
    carriage_split(count->carriage, record, length, &line);
    if (line.structured)
        return length >= 6 && memcmp(record + 3, begin_page, sizeof begin_page) == 0;

    const bool feeds = count->has_form_feeds && length > 0 && memchr(record, FORM_FEED, length);
    const bool feeds_first = feeds && record[0] == FORM_FEED && length > 1;
    if (line.moves_first)
        move(count, line.motion);

    const bool starts = (count->ejected || feeds_first) && line.prints && !(feeds && length == 1);
    if (starts) {
        count->ejected = false;
        count->line = 0;
    }
    if (!line.moves_first)
        move(count, line.motion);
    count->ejected = count->ejected || (feeds && !feeds_first);
    return starts;
}
