/* Ends a PDF with its cross-reference table and trailer. No offset is kept while pages are
 * written: the file is read back, and each entry is put in its place in the table. */
#include "drivers/render/xref.h"

#include "drivers/render/scan.h"
#include "lib/io.h"

#include <inttypes.h>
#include <string.h>

#define ENTRY_SIZE 20
#define OFFSET_DIGITS 10
#define LARGEST_OFFSET UINT64_C(9999999999)
#define MOST_HELD 2048

struct table {
    int fd;
    uint64_t offset;
    /* Objects lie nearly in the order of their numbers, so a run of entries is held here. One
     * that comes late is written over the gap that was left for it. */
    unsigned first, count;
    char entries[MOST_HELD][ENTRY_SIZE];
    GError *error;
};

static void write_entries(struct table *table, const char *entries, unsigned first, unsigned count)
{
    if (!table->error && !io_write_at(table->fd, entries, (size_t)count * ENTRY_SIZE,
                                      table->offset + (uint64_t)first * ENTRY_SIZE))
        error_set_errno(&table->error, "cannot write the PDF");
}

static void add_entry(void *context, unsigned number, uint64_t offset)
{
    struct table *table = context;
    char entry[] = "0000000000 00000 n \n";

    for (int i = OFFSET_DIGITS - 1; offset > 0; i--, offset /= 10)
        entry[i] = (char)('0' + offset % 10);
    if (number < table->first) {
        write_entries(table, entry, number, 1);
        return;
    }
    if (number - table->first >= MOST_HELD) {
        write_entries(table, table->entries[0], table->first, table->count);
        table->first = number;
        table->count = 0;
    }
    memcpy(table->entries[number - table->first], entry, ENTRY_SIZE);
    table->count = MAX(table->count, number - table->first + 1);
}

bool pdf_xref_write(int fd, const struct pdf_extent *extent, GError **error)
{
    static const struct pdf_visitor visitor = {.object = add_entry};
    const unsigned count = extent->next_number;

    if (extent->size > LARGEST_OFFSET)
        return fail(error, FANFOLD_LIMIT, "a PDF can hold at most 10 GB");

    g_autofree char *head = g_strdup_printf("xref\n0 %u\n", count);
    g_autofree char *trailer = g_strdup_printf(
        "trailer\n<</Size %u/Root %d 0 R/Info %d 0 R>>\nstartxref\n%" PRIu64 "\n%%%%EOF\n", count,
        PDF_CATALOG, PDF_INFO, extent->size);
    g_autofree struct table *table = g_new0(struct table, 1);

    table->fd = fd;
    table->offset = extent->size + strlen(head);
    memcpy(table->entries[table->count++], "0000000000 65535 f \n", ENTRY_SIZE);
    if (!pdf_scan(fd, extent->size, &visitor, table, error)) {
        g_clear_error(&table->error);
        return false;
    }
    write_entries(table, table->entries[0], table->first, table->count);
    if (table->error) {
        g_propagate_error(error, table->error);
        return false;
    }
    if (!io_write_at(fd, head, strlen(head), extent->size) ||
        !io_write_at(fd, trailer, strlen(trailer), table->offset + (uint64_t)count * ENTRY_SIZE))
        return fail_errno(error, "cannot write the PDF");
    return true;
}
