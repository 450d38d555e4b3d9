/* Reads a data set's file: by block, by search, and by record. */
#include "lib/block-format.h"
#include "lib/io.h"

#include <fanfold/sysout.h>
#include <inttypes.h>
#include <sys/stat.h>

static enum fanfold_result damaged(uint64_t offset, const char *fault, GError **error)
{
    error_set(error, FANFOLD_DAMAGED, "the spool block at byte %" PRIu64 " is damaged: %s", offset,
              fault);
    return FANFOLD_DAMAGED;
}

static enum fanfold_result read_whole(int fd, uint8_t *buffer, size_t size, uint64_t offset,
                                      GError **error)
{
    const ssize_t count = io_read_at(fd, buffer, size, (off_t)offset);

    if (count >= 0)
        return (size_t)count == size ? FANFOLD_OK : FANFOLD_PENDING;
    error_set_errno(error, "cannot read the spool at byte %" PRIu64, offset);
    return FANFOLD_IO;
}

static void decode_header(const uint8_t *header, uint64_t offset, struct block *block)
{
    const uint64_t flags = bytes_get(header + BLOCK_FLAGS, 4);
    const uint64_t size = BLOCK_HEADER + bytes_get(header + BLOCK_SIZE, 2);

    *block = (struct block){
        .offset = offset,
        .next_offset = offset + (flags & BLOCK_ENDS_FRAME ? frame_room(offset) : size),
        .first_record = bytes_get(header + BLOCK_RECORD, 8),
        .pieces = (uint32_t)bytes_get(header + BLOCK_PIECES, 2),
        .time = (int64_t)bytes_get(header + BLOCK_TIME, 8),
        .starts_split = flags & BLOCK_STARTS_SPLIT,
        .ends_split = flags & BLOCK_ENDS_SPLIT,
        .last = flags & BLOCK_LAST,
        .payload = header + BLOCK_HEADER,
    };
}

static bool pieces_fill(const struct block *block, size_t size)
{
    size_t at = 0;

    for (uint32_t i = 0; i < block->pieces; i++) {
        if (at + PIECE_HEADER > size)
            return false;
        at += PIECE_HEADER + bytes_get(block->payload + at, PIECE_HEADER);
    }
    return at == size;
}

enum fanfold_result block_read(int fd, uint64_t offset, uint8_t buffer[BLOCKS_FRAME],
                               struct block *block, GError **error)
{
    enum fanfold_result result = read_whole(fd, buffer, BLOCK_HEADER, offset, error);

    if (result != FANFOLD_OK)
        return result;

    const size_t size = bytes_get(buffer + BLOCK_SIZE, 2);
    if (bytes_get(buffer, 4) != BLOCK_MAGIC || BLOCK_HEADER + size > frame_room(offset))
        return damaged(offset, "its header is wrong", error);
    result = read_whole(fd, buffer + BLOCK_HEADER, size, offset + BLOCK_HEADER, error);
    if (result != FANFOLD_OK)
        return result;
    if (bytes_get(buffer + BLOCK_CRC, 4) != block_crc(buffer, size, offset))
        return damaged(offset, "its checksum is wrong", error);
    decode_header(buffer, offset, block);
    return pieces_fill(block, size) ? FANFOLD_OK : damaged(offset, "its lengths are wrong", error);
}

/* ---- Searching ---- */

#define GUESSES 4

struct bounds {
    uint64_t low, high;                /* the frames among which it is */
    uint64_t low_record, after_record; /* the first of `low`, and of the frame after `high` or 0 */
};

static bool is_before_record(const struct block *block, uint64_t record)
{
    return block->first_record + block->starts_split <= record;
}

static bool is_before_time(const struct block *block, uint64_t time)
{
    return block->time < (int64_t)time;
}

/* Frames mostly hold about as many records each, so the first probes go by proportion, and a
 * search costs the same at any size. Halving bounds the cost where they do not. */
static uint64_t next_probe(const struct bounds *bounds, uint64_t record, unsigned probes)
{
    if (record == 0 || probes > GUESSES || bounds->after_record <= bounds->low_record)
        return probes == 0 ? bounds->high : (bounds->low + bounds->high + 1) / 2;

    const double share = ((double)record - (double)bounds->low_record) /
                         (double)(bounds->after_record - bounds->low_record);
    const uint64_t frames = bounds->high + 1 - bounds->low;
    const uint64_t guess = bounds->low + (uint64_t)(CLAMP(share, 0, 1) * (double)frames);
    return CLAMP(guess, bounds->low + 1, bounds->high);
}

/* The last frame that starts before the target. Headers go unchecked: a damaged one only picks a
 * poor place to start, and reading on from there finds it out. */
static bool find_frame(int fd, bool (*is_before)(const struct block *block, uint64_t target),
                       uint64_t target, uint64_t *offset, GError **error)
{
    struct stat status;

    if (fstat(fd, &status) < 0)
        return fail_errno(error, "cannot read the spool");

    struct bounds bounds = {.high = (uint64_t)status.st_size / BLOCKS_FRAME, .low_record = 1};
    for (unsigned probes = 0; bounds.low < bounds.high; probes++) {
        const uint64_t middle =
            next_probe(&bounds, is_before == is_before_record ? target : 0, probes);
        uint8_t header[BLOCK_HEADER] = {0};
        const enum fanfold_result result =
            read_whole(fd, header, sizeof header, middle * BLOCKS_FRAME, error);
        struct block block;

        if (result == FANFOLD_IO)
            return false;
        decode_header(header, middle * BLOCKS_FRAME, &block);
        if (result == FANFOLD_OK && bytes_get(header, 4) == BLOCK_MAGIC &&
            is_before(&block, target)) {
            bounds.low = middle;
            bounds.low_record = block.first_record;
        } else {
            bounds.high = middle - 1;
            bounds.after_record = block.first_record;
        }
    }
    *offset = bounds.low * BLOCKS_FRAME;
    return true;
}

bool block_find_record(int fd, uint64_t record, uint64_t *offset, GError **error)
{
    return find_frame(fd, is_before_record, record, offset, error);
}

/* ---- Records ---- */

struct record_reader {
    int fd;
    uint64_t wanted; /* the number of the next record to give */
    struct block block;
    uint32_t piece; /* the next one of the block */
    const uint8_t *cursor;
    GByteArray *joined; /* the pieces so far of a split record */
    uint8_t buffer[BLOCKS_FRAME];
};

static void start_at(struct record_reader *reader, uint64_t offset, uint64_t record)
{
    reader->block = (struct block){.next_offset = offset};
    reader->piece = 0;
    reader->wanted = record;
}

struct record_reader *record_reader_new(int fd)
{
    struct record_reader *reader = g_new(struct record_reader, 1);

    reader->fd = fd;
    reader->joined = g_byte_array_new();
    start_at(reader, 0, 1);
    return reader;
}

void record_reader_free(struct record_reader *reader)
{
    if (!reader)
        return;
    io_close(&reader->fd);
    g_byte_array_unref(reader->joined);
    g_free(reader);
}

static enum fanfold_result next_block(struct record_reader *reader, GError **error)
{
    struct block block;

    if (reader->block.last)
        return FANFOLD_END;

    const enum fanfold_result result =
        block_read(reader->fd, reader->block.next_offset, reader->buffer, &block, error);
    if (result != FANFOLD_OK)
        return result;
    if (block.first_record > reader->wanted)
        return damaged(block.offset, "records are missing before it", error);
    reader->block = block;
    reader->piece = 0;
    reader->cursor = block.payload;
    return FANFOLD_OK;
}

enum fanfold_result record_reader_next(struct record_reader *reader, struct stored_record *record,
                                       GError **error)
{
    const struct block *block = &reader->block;

    for (;;) {
        while (reader->piece == block->pieces) {
            const enum fanfold_result result = next_block(reader, error);

            if (result != FANFOLD_OK)
                return result;
        }

        const bool continues = reader->piece == 0 && block->starts_split;
        record->number = block->first_record + reader->piece++;
        record->data = block_piece(&reader->cursor, &record->length);
        record->time = block->time;
        if (record->number < reader->wanted)
            continue;

        const bool goes_on = reader->piece == block->pieces && block->ends_split;
        if (continues || goes_on) {
            g_byte_array_set_size(reader->joined, continues ? reader->joined->len : 0);
            if (reader->joined->len + record->length > FANFOLD_MOST_RECORD_BYTES)
                return damaged(block->offset, "a record has no end", error);
            g_byte_array_append(reader->joined, record->data, record->length);
            record->data = reader->joined->data;
            record->length = reader->joined->len;
        }
        if (!goes_on) {
            reader->wanted++;
            return FANFOLD_OK;
        }
    }
}

bool record_reader_seek(struct record_reader *reader, uint64_t number, GError **error)
{
    uint64_t offset;

    if (!block_find_record(reader->fd, MAX(number, 1), &offset, error))
        return false;
    start_at(reader, offset, MAX(number, 1));
    return true;
}

bool record_reader_skip_damage(struct record_reader *reader)
{
    uint64_t offset = reader->block.next_offset;
    enum fanfold_result result;
    struct block block;

    do {
        offset += frame_room(offset);
        result = block_read(reader->fd, offset, reader->buffer, &block, NULL);
    } while (result == FANFOLD_DAMAGED);
    if (result == FANFOLD_OK)
        start_at(reader, offset, MAX(reader->wanted, block.first_record + block.starts_split));
    return result == FANFOLD_OK;
}

uint64_t record_reader_find_time(struct record_reader *reader, int64_t time)
{
    g_autofree uint8_t *buffer = g_malloc(BLOCKS_FRAME);
    struct block block = {0};

    if (!find_frame(reader->fd, is_before_time, (uint64_t)time, &block.next_offset, NULL))
        return 0;
    while (block_read(reader->fd, block.next_offset, buffer, &block, NULL) == FANFOLD_OK &&
           !block.last)
        if (block.time >= time && block.pieces > block.starts_split)
            return block.first_record + block.starts_split;
    return 0;
}
