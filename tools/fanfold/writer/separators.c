/* Three pages or three cards before each job. It uses only what any routine may. */
#include "tools/fanfold/writer/separators.h"

#include <glib.h>

#define REPEATS 3
#define PRINT_COLUMNS 132
#define NAME_COLUMN 11
#define CLASS_COLUMN 35
#define CARD_NAME_COLUMN 36

struct page {
    const struct fanfold_writer_call *call;
    enum fanfold_result result;
};

static void put(struct page *page, char control, int column, const char *text)
{
    g_autofree char *line = g_strdup_printf("%*s%s", *text ? column - 1 : 0, "", text);

    if (page->result == FANFOLD_OK)
        page->result = page->call->put(page->call, control, line, strlen(line));
}

static void put_block(struct page *page, char control, int column, const char *word)
{
    for (unsigned line = 1; line <= FANFOLD_WRITER_BLOCK_LINES; line++, control = ' ')
        put(page, control, column, page->call->block_line(page->call, word, line));
}

/* Channel 9 is at the fold of the paper. */
static void mark_fold(struct page *page)
{
    const size_t width = page->call->width;
    g_autofree char *stars = g_strnfill(width ? MIN(width, PRINT_COLUMNS) : PRINT_COLUMNS, '*');

    put(page, '9', 1, stars);
    put(page, '+', 1, stars);
}

enum fanfold_result separators_write(const struct fanfold_writer_call *call)
{
    g_autofree char *card = g_strdup_printf("%-8s  %s", call->job->name, call->group->sysout_class);
    struct page page = {call, FANFOLD_OK};

    for (unsigned i = 0; i < REPEATS; i++) {
        if (call->punch) {
            put(&page, 'V', CARD_NAME_COLUMN, card);
            continue;
        }
        mark_fold(&page);
        put_block(&page, '1', NAME_COLUMN, call->job->name);
        put_block(&page, '-', CLASS_COLUMN, call->group->sysout_class);
    }
    if (!call->punch)
        mark_fold(&page);
    return page.result;
}
