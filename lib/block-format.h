/* A block's bytes, for the reader and the writer. Numbers have their lowest byte first.
 *
 *      0  "FFB" and the format's version
 *      4  CRC-32 of all that follows it, begun from the low 32 bits of the block's offset
 *      8  size of the payload (2), count of pieces (2), flags (4)
 *     16  number of the first piece's record (8), time (8)
 *     32  the payload: for each piece, 2 bytes of length and its bytes */
#pragma once

#include "lib/blocks.h"
#include "lib/bytes.h"

#include <libdeflate.h>

#define BLOCK_MAGIC 0x01424646U
#define BLOCK_HEADER 32
#define PIECE_HEADER 2

enum block_field {
    BLOCK_CRC = 4,
    BLOCK_SIZE = 8,
    BLOCK_PIECES = 10,
    BLOCK_FLAGS = 12,
    BLOCK_RECORD = 16,
    BLOCK_TIME = 24,
};

enum block_flags {
    BLOCK_STARTS_SPLIT = 1 << 0,
    BLOCK_ENDS_SPLIT = 1 << 1,
    BLOCK_LAST = 1 << 2,
    BLOCK_ENDS_FRAME = 1 << 3, /* the next block starts the next frame */
};

static inline uint32_t block_crc(const uint8_t *block, size_t payload, uint64_t offset)
{
    return libdeflate_crc32((uint32_t)offset, block + BLOCK_SIZE,
                            BLOCK_HEADER - BLOCK_SIZE + payload);
}

/* From `offset` to the end of its frame. */
static inline size_t frame_room(uint64_t offset)
{
    return BLOCKS_FRAME - offset % BLOCKS_FRAME;
}
