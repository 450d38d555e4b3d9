/* GETREC and FREEREC: an index is one block, and its entries point into that block's buffer. */
#include "fss/records.h"

#include "lib/blocks.h"
#include "lib/bytes.h"
#include "lib/carriage.h"

#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

#define STRUCTURED_FIELD 0x5a

struct buffer {
    struct fsi_index index;
    struct fsi_record *entries;
    size_t capacity;
    bool lent;
    uint8_t bytes[BLOCKS_FRAME];
};

struct records {
    int fd;
    const struct fsi_dataset *dataset;
    struct buffer *buffers[RECORDS_MOST_INDEXES];
    uint64_t offset; /* of the next block */
    bool ended;
    uint32_t line_flags; /* of a record that is no structured field */
    bool mixed;          /* lines and structured fields */
    uint32_t split_kind; /* what the record that is being split started as */
    int blank;           /* the byte to truncate, or -1 */
};

static int blank_of(const struct fanfold_attrs *attrs)
{
    const struct codepage *codepage = codepage_find(attrs_get_or(attrs, "ENCODING", "UTF-8"), NULL);

    if (!codepage || attrs_is(attrs, "DATATYPE", "AFP") || attrs_is(attrs, "DATATYPE", "PDF"))
        return -1;
    return codepage_is_ebcdic(codepage) ? 0x40 : ' ';
}

static uint32_t line_flags_of(const struct fanfold_attrs *attrs)
{
    static const uint32_t controls[] = {
        [CARRIAGE_ASA] = FSI_RECORD_ASA, [CARRIAGE_MACHINE] = FSI_RECORD_MACHINE};
    enum carriage_kind kind = CARRIAGE_NONE;

    if (attrs_is(attrs, "DATATYPE", "PDF"))
        return FSI_RECORD_STREAM;
    carriage_kind_given(attrs, &kind);
    return FSI_RECORD_LINE | controls[kind] |
           (fanfold_attrs_flag(attrs, "TRC", false) ? FSI_RECORD_TRC : 0);
}

struct records *records_new(int fd, const struct fsi_dataset *dataset)
{
    struct records *records = g_new0(struct records, 1);

    records->fd = fd;
    records->dataset = dataset;
    records->line_flags = line_flags_of(dataset->attrs);
    records->mixed = attrs_is(dataset->attrs, "DATATYPE", "AFP");
    records->blank = blank_of(dataset->attrs);
    /* The kernel then reads ahead while the FSA formats. */
    posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL);
    return records;
}

static void free_idle_buffers(struct records *records)
{
    for (size_t i = 0; i < RECORDS_MOST_INDEXES; i++)
        if (records->buffers[i] && !records->buffers[i]->lent) {
            g_free(records->buffers[i]->entries);
            g_clear_pointer(&records->buffers[i], g_free);
        }
}

void records_free(struct records *records)
{
    for (size_t i = 0; i < RECORDS_MOST_INDEXES; i++)
        if (records->buffers[i])
            records->buffers[i]->lent = false;
    free_idle_buffers(records);
    close(records->fd);
    g_free(records);
}

static struct buffer *idle_buffer(struct records *records)
{
    for (size_t i = 0; i < RECORDS_MOST_INDEXES; i++) {
        struct buffer *buffer = records->buffers[i];

        if (!buffer) {
            buffer = records->buffers[i] = g_new(struct buffer, 1);
            memset(buffer, 0, offsetof(struct buffer, bytes));
        }
        if (!buffer->lent)
            return buffer;
    }
    return NULL;
}

static void mark_splits(struct records *records, const struct block *block,
                        struct fsi_record *entries)
{
    struct fsi_record *first = &entries[0];
    struct fsi_record *last = &entries[block->pieces - 1];

    if (block->starts_split) {
        bool goes_on = block->ends_split && first == last;

        first->flags =
            records->split_kind | (goes_on ? FSI_RECORD_SPLIT_MIDDLE : FSI_RECORD_SPLIT_END);
        if (goes_on)
            return;
    }
    if (block->ends_split) {
        records->split_kind = last->flags;
        last->flags |= FSI_RECORD_SPLIT_START;
    }
}

/* The control and TRC bytes stay, even when they are blanks. Split records stay whole. */
static void truncate_blanks(const struct records *records, struct fsi_record *entries, size_t count)
{
    size_t kept = !!(records->line_flags & (FSI_RECORD_ASA | FSI_RECORD_MACHINE)) +
                  !!(records->line_flags & FSI_RECORD_TRC);

    for (struct fsi_record *entry = entries; entry < entries + count; entry++)
        if (entry->flags == records->line_flags && entry->length > kept)
            entry->length =
                kept + bytes_trim(entry->data + kept, entry->length - kept, records->blank);
}

/* The index leaves out the records before `first`. */
static void fill_index(struct records *records, struct buffer *buffer, const struct block *block,
                       fsi_record_id first)
{
    const uint8_t *cursor = block->payload;

    if (buffer->capacity < block->pieces) {
        buffer->capacity = block->pieces;
        buffer->entries = g_renew(struct fsi_record, buffer->entries, buffer->capacity);
    }
    for (uint32_t i = 0; i < block->pieces; i++) {
        size_t length;
        const uint8_t *data = block_piece(&cursor, &length);
        bool structured = records->mixed && length > 0 && data[0] == STRUCTURED_FIELD;

        buffer->entries[i] = (struct fsi_record){
            .data = data,
            .id = block->first_record + i,
            .length = length,
            .original_length = length,
            .flags = structured ? FSI_RECORD_STREAM : records->line_flags,
        };
    }
    if (block->pieces > 0)
        mark_splits(records, block, buffer->entries);

    size_t before = first > block->first_record ? first - block->first_record : 0;
    before = MIN(before, block->pieces);
    buffer->index.records = block->pieces > 0 ? buffer->entries + before : NULL;
    buffer->index.count = block->pieces - before;
    buffer->index.last = block->last;
}

static enum fanfold_result read_index(struct records *records, struct buffer *buffer,
                                      fsi_record_id first)
{
    g_autoptr(GError) error = NULL;
    const char *name = records->dataset->separator->dsname;

    while (!records->ended) {
        struct block block;
        enum fanfold_result result =
            block_read(records->fd, records->offset, buffer->bytes, &block, &error);

        if (result == FANFOLD_PENDING)
            return fanfold_fail(FANFOLD_DAMAGED,
                                "%s is cut off in the block at byte %" PRIu64 " of its spool file",
                                name, records->offset);
        if (result != FANFOLD_OK)
            return fanfold_fail(result == FANFOLD_DAMAGED ? result : FANFOLD_IO, "%s: %s", name,
                                error->message);
        records->offset = block.next_offset;
        records->ended = block.last;
        fill_index(records, buffer, &block, first);
        if (buffer->index.count > 0)
            return FANFOLD_OK;
    }
    return FANFOLD_END;
}

static enum fanfold_result find_record(struct records *records, fsi_record_id record)
{
    g_autoptr(GError) error = NULL;
    uint64_t offset = 0;

    if (record == 0 || record > records->dataset->records + 1)
        return fanfold_fail(FANFOLD_INVALID, "GETREC: the data set has no record %" PRIu64, record);
    if (record > 1 && !block_find_record(records->fd, record, &offset, &error))
        return error_result(error);
    records->offset = offset;
    records->ended = false;
    return FANFOLD_OK;
}

enum fanfold_result records_get(struct records *records, uint32_t flags, fsi_record_id record,
                                const struct fsi_index **index)
{
    uint32_t request = flags & ~FSI_GETREC_TRUNCATE_BLANKS;
    enum fanfold_result result = FANFOLD_OK;

    if (request != FSI_GETREC_FIRST && request != FSI_GETREC_NEXT && request != FSI_GETREC_SPECIFIC)
        return fanfold_fail(FANFOLD_INVALID, "GETREC takes one of FIRST, NEXT and SPECIFIC");

    struct buffer *buffer = idle_buffer(records);
    if (!buffer)
        return fanfold_fail(FANFOLD_BUSY, "GETREC: all %d buffers are in use; free an index",
                            RECORDS_MOST_INDEXES);
    if (request != FSI_GETREC_SPECIFIC)
        record = 1;
    if (request != FSI_GETREC_NEXT)
        result = find_record(records, record);
    if (result == FANFOLD_OK)
        result = read_index(records, buffer, record);
    if (result != FANFOLD_OK) {
        free_idle_buffers(records);
        return result;
    }

    if ((flags & FSI_GETREC_TRUNCATE_BLANKS) && records->blank >= 0)
        truncate_blanks(records, buffer->entries + (buffer->index.records - buffer->entries),
                        buffer->index.count);
    buffer->lent = true;
    *index = &buffer->index;
    return FANFOLD_OK;
}

enum fanfold_result records_put_back(struct records *records, const struct fsi_index *index)
{
    for (size_t i = 0; i < RECORDS_MOST_INDEXES; i++) {
        struct buffer *buffer = records->buffers[i];

        if (buffer && buffer->lent && &buffer->index == index) {
            buffer->lent = false;
            /* An FSA may hold many data sets that it has read to the end. */
            if (records->ended)
                free_idle_buffers(records);
            return FANFOLD_OK;
        }
    }
    return fanfold_fail(FANFOLD_INVALID, "FREEREC: that is no index of this data set");
}
