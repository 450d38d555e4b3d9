/* Formats a file of variable records on the 3800, and then again from each restart point with a
 * new formatter. Prints a line for each page: the pass's first page, and what the page has.
 * Usage: restart-points FILE [ATTRIBUTE VALUE]... */
#include <fanfold/format.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST 4096

static uint8_t bytes[1 << 20];
static struct fsi_record records[MOST];
static size_t record_count, next_record;
static struct point {
    uint8_t bytes[FANFOLD_MOST_RESTART_BYTES];
    size_t size;
} points[MOST];

static enum fanfold_result next(struct fanfold_source *source, const struct fsi_record **record)
{
    if (next_record >= record_count)
        return FANFOLD_END;
    *record = &records[next_record++];
    return FANFOLD_OK;
}

static enum fanfold_result seek(struct fanfold_source *source, fsi_record_id record)
{
    next_record = record - 1;
    return FANFOLD_OK;
}

static void warn(struct fanfold_source *source, const char *text)
{
    fprintf(stderr, "%s\n", text);
}

static enum fanfold_result check(enum fanfold_result result)
{
    if (result != FANFOLD_OK && result != FANFOLD_END) {
        fprintf(stderr, "%s\n", fanfold_error_message());
        exit(1);
    }
    return result;
}

static void read_records(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        exit(2);

    size_t size = fread(bytes, 1, sizeof bytes, file);
    for (size_t at = 0; at + 4 <= size && record_count < MOST; record_count++) {
        uint32_t length = (bytes[at] << 8 | bytes[at + 1]) - 4;

        records[record_count] =
            (struct fsi_record){.data = bytes + at + 4, .id = record_count + 1, .length = length};
        at += length + 4;
    }
    fclose(file);
}

static void describe(const struct fanfold_page *page)
{
    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        printf(" %.*s@%g,%g", (int)item->length, item->length ? item->text : "", item->x, item->y);
        if (item->kind == FANFOLD_ITEM_OVERLAY)
            describe(item->overlay);
    }
}

/* Returns the number of pages. A pass from the start draws only if `draws`, and keeps the
 * points. */
static size_t format(struct fanfold_source *source, size_t first, bool draws)
{
    const struct fanfold_formatter *formatter = fanfold_format_3800();
    const struct fanfold_pass pass = {.copy = 1, .repeat = 1};
    struct fanfold_page *page;
    size_t number = first;
    void *state;

    check(formatter->open(source, &state));
    check(formatter->begin(state, &pass, first ? points[first].bytes : NULL, points[first].size));
    while (check(formatter->next_page(state, draws ? &page : NULL)) == FANFOLD_OK &&
           ++number < MOST) {
        if (!draws) {
            points[number].size = formatter->mark(state, points[number].bytes);
            continue;
        }
        printf("%zu duplex=%d back=%d tray=%d", first, page->duplex, page->back, page->tray);
        describe(page);
        printf("\n");
        fanfold_pool_unref(page->pool);
    }
    formatter->close(state);
    return number;
}

int main(int count, char **arguments)
{
    struct fanfold_attrs *attrs = fanfold_attrs_new();

    for (int i = 2; i + 1 < count; i += 2)
        check(fanfold_attrs_set(attrs, arguments[i], arguments[i + 1]));
    read_records(arguments[1]);

    const struct fsi_dataset dataset = {.id = 1, .attrs = attrs, .records = record_count};
    struct fanfold_source source = {.dataset = &dataset, .next = next, .seek = seek, .warn = warn};
    size_t pages = format(&source, 0, false);
    for (size_t first = 0; first < pages; first++)
        if (first == 0 || points[first].size > 0)
            format(&source, first, true);
    fanfold_attrs_free(attrs);
    return 0;
}
