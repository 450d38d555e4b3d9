/* A block is one write, whose bounds a tape keeps. With no block size, whole records are gathered
 * for speed alone. */
#include "tools/fanfold/writer/blocks.h"

#include "lib/io.h"

#include <errno.h>

#define BUFFER_BYTES 131072

/* The third byte of a segment's descriptor. */
enum segment_flags {
    SEGMENT_GOES_ON = 1 << 0,
    SEGMENT_HAS_BEGUN = 1 << 1,
};

static bool has_block_descriptors(const struct layout *layout)
{
    return layout->recfm == 'V' && layout->blksize;
}

void blocks_flush(struct blocks *blocks)
{
    GString *buffer = blocks->buffer;

    if (buffer->len > 0 && has_block_descriptors(blocks->layout)) {
        buffer->str[0] = (char)(buffer->len >> 8);
        buffer->str[1] = (char)buffer->len;
    }
    if (!blocks->failure && !io_write(blocks->fd, buffer->str, buffer->len))
        blocks->failure = errno;
    g_string_truncate(buffer, 0);
}

static void add_descriptor(GString *buffer, size_t length, unsigned flags)
{
    const char descriptor[LAYOUT_DESCRIPTOR_BYTES] = {(char)(length >> 8), (char)length,
                                                      (char)flags};

    g_string_append_len(buffer, descriptor, sizeof descriptor);
}

/* Starts a new block unless this one can take `needed` bytes more. Gives how many it can take. */
static size_t make_room(struct blocks *blocks, size_t needed)
{
    const struct layout *layout = blocks->layout;
    const size_t size = layout->blksize ?: BUFFER_BYTES;

    if (!layout->blocked || blocks->buffer->len + needed > size)
        blocks_flush(blocks);
    if (blocks->buffer->len == 0 && has_block_descriptors(layout))
        add_descriptor(blocks->buffer, 0, 0);
    return size - blocks->buffer->len;
}

static void put_segments(struct blocks *blocks, const char *record, size_t length)
{
    for (size_t done = 0; done < length;) {
        const size_t room =
            make_room(blocks, LAYOUT_DESCRIPTOR_BYTES + 1) - LAYOUT_DESCRIPTOR_BYTES;
        const size_t piece = MIN(length - done, room);

        add_descriptor(blocks->buffer, LAYOUT_DESCRIPTOR_BYTES + piece,
                       (done > 0 ? SEGMENT_HAS_BEGUN : 0) |
                           (done + piece < length ? SEGMENT_GOES_ON : 0));
        g_string_append_len(blocks->buffer, record + done, (gssize)piece);
        done += piece;
    }
}

void blocks_put(struct blocks *blocks, const char *record, size_t length)
{
    const size_t descriptor = blocks->layout->recfm == 'V' ? LAYOUT_DESCRIPTOR_BYTES : 0;

    if (blocks->layout->spanned) {
        put_segments(blocks, record, length);
        return;
    }
    make_room(blocks, descriptor + length);
    if (descriptor)
        add_descriptor(blocks->buffer, descriptor + length, 0);
    g_string_append_len(blocks->buffer, record, (gssize)length);
}
