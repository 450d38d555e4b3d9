/* Ends a PDF with its cross-reference stream. No offset is kept while pages are written: the file
 * is read back, and each entry is put in its place in the stream, which is left uncompressed. */
#include "drivers/render/xref.h"

#include "drivers/render/scan.h"
#include "drivers/render/tree.h"
#include "lib/io.h"

#include <inttypes.h>
#include <string.h>

#define PLACE_SIZE 5
#define ENTRY_SIZE (1 + PLACE_SIZE + 1)
#define MOST_HELD 4096

enum entry_type {
    ENTRY_FREE,
    ENTRY_AT_OFFSET,
    ENTRY_IN_STREAM
};

struct table {
    int fd;
    uint64_t offset;
    /* Objects lie nearly in the order of their numbers, so a run of entries is held here. One
     * that comes late is written over the gap that was left for it. */
    unsigned first, count;
    uint8_t entries[MOST_HELD][ENTRY_SIZE];
    unsigned page_stream, pages_in_stream;
    GError *error;
};

static void write_entries(struct table *table, const void *entries, unsigned first, unsigned count)
{
    if (!table->error && !io_write_at(table->fd, entries, (size_t)count * ENTRY_SIZE,
                                      table->offset + (uint64_t)first * ENTRY_SIZE))
        error_set_errno(&table->error, "cannot write the PDF");
}

static void add_entry(struct table *table, unsigned number, enum entry_type type, uint64_t place,
                      uint8_t index)
{
    uint8_t entry[ENTRY_SIZE] = {type, [ENTRY_SIZE - 1] = index};

    for (int i = PLACE_SIZE; i > 0; i--, place >>= 8)
        entry[i] = (uint8_t)place;
    if (number < table->first) {
        write_entries(table, entry, number, 1);
        return;
    }
    if (number - table->first >= MOST_HELD) {
        write_entries(table, table->entries, table->first, table->count);
        table->first = number;
        table->count = 0;
    }
    memcpy(table->entries[number - table->first], entry, ENTRY_SIZE);
    table->count = MAX(table->count, number - table->first + 1);
}

static void add_object(void *context, unsigned number, uint64_t offset)
{
    add_entry(context, number, ENTRY_AT_OFFSET, offset, 0);
}

static void follow_branch(void *context, enum pdf_note_kind kind, unsigned number, const char *text)
{
    struct table *table = context;

    if (kind == PDF_NOTE_BRANCH) {
        table->page_stream = PDF_STREAM_OF(number);
        table->pages_in_stream = 0;
    }
}

static void add_page(void *context, unsigned contents)
{
    struct table *table = context;

    G_STATIC_ASSERT(PDF_BRANCH_PAGES - 1 <= UINT8_MAX);
    if (table->page_stream)
        add_entry(table, PDF_PAGE_OF(contents), ENTRY_IN_STREAM, table->page_stream,
                  table->pages_in_stream++);
}

bool pdf_xref_write(int fd, const struct pdf_extent *extent, GError **error)
{
    static const struct pdf_visitor visitor = {add_object, follow_branch, add_page};
    const unsigned number = extent->next_number;
    const uint64_t length = (number + UINT64_C(1)) * ENTRY_SIZE;
    g_autofree char *head =
        g_strdup_printf("%u 0 obj\n<</Type/XRef/Size %u/W[1 %d 1]/Root %d 0 R/Info %d 0 R"
                        "/Length %" PRIu64 ">>stream\n",
                        number, number + 1, PLACE_SIZE, PDF_CATALOG, PDF_INFO, length);
    g_autofree char *tail =
        g_strdup_printf("\nendstream\nendobj\nstartxref\n%" PRIu64 "\n%%%%EOF\n", extent->size);
    g_autofree struct table *table = g_new0(struct table, 1);

    table->fd = fd;
    table->offset = extent->size + strlen(head);
    add_entry(table, 0, ENTRY_FREE, 0, UINT8_MAX);
    if (!pdf_scan(fd, extent->size, &visitor, table, error)) {
        g_clear_error(&table->error);
        return false;
    }
    add_object(table, number, extent->size);
    write_entries(table, table->entries, table->first, table->count);
    if (table->error) {
        g_propagate_error(error, table->error);
        return false;
    }
    if (!io_write_at(fd, head, strlen(head), extent->size) ||
        !io_write_at(fd, tail, strlen(tail), table->offset + length))
        return fail_errno(error, "cannot write the PDF");
    return true;
}
