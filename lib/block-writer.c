/* Appends records to a data set's file, a block at a time. */
#include "lib/block-format.h"
#include "lib/io.h"

#include <unistd.h>

/* A shorter record moves to the next frame rather than be split. */
#define SHORTEST_SPLIT 4096
#define LEAST_BLOCK (2 * BLOCK_HEADER)

struct block_writer {
    int fd;
    char *name;
    uint64_t records;

    /* The block being filled. */
    uint64_t offset, first_record;
    int64_t time;
    size_t used, room;
    unsigned pieces, flags;
    uint8_t block[BLOCKS_FRAME];
};

static void start_block(struct block_writer *writer, uint64_t offset, unsigned flags)
{
    writer->offset = offset;
    writer->first_record = writer->records + 1;
    writer->used = BLOCK_HEADER;
    writer->room = frame_room(offset);
    writer->pieces = 0;
    writer->flags = flags;
}

struct block_writer *block_writer_new(int fd, const char *name)
{
    struct block_writer *writer = g_new(struct block_writer, 1);

    writer->fd = fd;
    writer->name = g_strdup(name);
    writer->records = 0;
    start_block(writer, 0, 0);
    return writer;
}

struct block_writer *block_writer_recover(int fd, const char *name, GError **error)
{
    g_autoptr(BlockWriter) writer = block_writer_new(fd, name);
    g_autoptr(GError) fault = NULL;
    uint64_t offset = 0, sound = 0;
    struct block block;

    while (block_read(fd, offset, writer->block, &block, &fault) == FANFOLD_OK && !block.last) {
        offset = block.next_offset;
        if (!block.ends_split) {
            sound = offset;
            writer->records = block.first_record + block.pieces - 1;
        }
    }
    if (fault && error_code(fault) != FANFOLD_DAMAGED) {
        g_propagate_prefixed_error(error, g_steal_pointer(&fault), "%s: ", name);
        return NULL;
    }
    if (ftruncate(fd, (off_t)sound) < 0) {
        error_set_errno(error, "cannot write %s", name);
        return NULL;
    }
    start_block(writer, sound, 0);
    return g_steal_pointer(&writer);
}

void block_writer_free(struct block_writer *writer)
{
    if (!writer)
        return;
    g_free(writer->name);
    g_free(writer);
}

static bool write_block(struct block_writer *writer, unsigned flags, GError **error)
{
    uint8_t *block = writer->block;
    const size_t payload = writer->used - BLOCK_HEADER;
    size_t size = writer->used;

    if (flags & BLOCK_ENDS_FRAME || writer->room - size < LEAST_BLOCK) {
        flags |= BLOCK_ENDS_FRAME;
        memset(block + size, 0, writer->room - size);
        size = writer->room;
    }
    bytes_put(block, 4, BLOCK_MAGIC);
    bytes_put(block + BLOCK_SIZE, 2, payload);
    bytes_put(block + BLOCK_PIECES, 2, writer->pieces);
    bytes_put(block + BLOCK_FLAGS, 4, writer->flags | flags);
    bytes_put(block + BLOCK_RECORD, 8, writer->first_record);
    bytes_put(block + BLOCK_TIME, 8, (uint64_t)(writer->pieces ? writer->time : g_get_real_time()));
    bytes_put(block + BLOCK_CRC, 4, block_crc(block, payload, writer->offset));
    if (!io_write_at(writer->fd, block, size, (off_t)writer->offset))
        return fail_errno(error, "cannot write %s", writer->name);
    start_block(writer, writer->offset + size, flags & BLOCK_ENDS_SPLIT ? BLOCK_STARTS_SPLIT : 0);
    return true;
}

static void add_piece(struct block_writer *writer, const uint8_t *data, size_t length)
{
    if (writer->pieces++ == 0)
        writer->time = g_get_real_time();
    bytes_put(writer->block + writer->used, PIECE_HEADER, length);
    if (length > 0)
        memcpy(writer->block + writer->used + PIECE_HEADER, data, length);
    writer->used += PIECE_HEADER + length;
}

bool block_writer_put(struct block_writer *writer, const void *record, size_t length,
                      GError **error)
{
    const uint8_t *rest = record;

    while (writer->used + PIECE_HEADER + length > writer->room) {
        unsigned flags = BLOCK_ENDS_FRAME;

        if (length >= SHORTEST_SPLIT && writer->used + PIECE_HEADER < writer->room) {
            const size_t piece = writer->room - writer->used - PIECE_HEADER;

            add_piece(writer, rest, piece);
            rest += piece;
            length -= piece;
            flags |= BLOCK_ENDS_SPLIT;
        }
        if (!write_block(writer, flags, error))
            return false;
    }
    add_piece(writer, rest, length);
    writer->records++;
    return true;
}

bool block_writer_flush(struct block_writer *writer, GError **error)
{
    return writer->pieces == 0 || write_block(writer, 0, error);
}

/* The mark is a block of its own, so that recovery can cut it off and lose no record. */
bool block_writer_finish(struct block_writer *writer, GError **error)
{
    return block_writer_flush(writer, error) && write_block(writer, BLOCK_LAST, error);
}

uint64_t block_writer_records(const struct block_writer *writer)
{
    return writer->records;
}

uint64_t block_writer_size(const struct block_writer *writer)
{
    return writer->offset + (writer->pieces ? writer->used : 0);
}
