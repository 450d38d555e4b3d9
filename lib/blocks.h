/* A data set on disk: an append-only file of checksummed blocks.
 *
 * The file is cut into frames of BLOCKS_FRAME bytes, and every frame starts with a block, so a
 * record is found by a search over frames with no index. A block never crosses a frame's end;
 * a long record is split over blocks. The last block of a closed data set says so. */
#pragma once

#include "lib/error.h"

#include <stdint.h>

#define BLOCKS_FRAME 65536

/* ---- Writing ---- */

typedef struct block_writer BlockWriter;

/* Writes to `fd`, an empty file, which stays the caller's. Its errors say `name`. */
struct block_writer *block_writer_new(int fd, const char *name);
/* Goes on after the last sound block of a file whose writer died, and cuts off the rest. */
struct block_writer *block_writer_recover(int fd, const char *name, GError **error);
void block_writer_free(struct block_writer *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BlockWriter, block_writer_free)

/* After a failure, only block_writer_recover can go on with the file. */
bool block_writer_put(struct block_writer *writer, const void *record, size_t length,
                      GError **error);
/* Lets readers see all that was put. */
bool block_writer_flush(struct block_writer *writer, GError **error);
/* Flushes, and marks the end. Neither syncs. */
bool block_writer_finish(struct block_writer *writer, GError **error);

uint64_t block_writer_records(const struct block_writer *writer);
/* The size of the file, once flushed. */
uint64_t block_writer_size(const struct block_writer *writer);

/* ---- Reading block by block ---- */

struct block {
    uint64_t offset, next_offset;
    uint64_t first_record; /* the number of its first piece's record, from 1 */
    uint32_t pieces;       /* may be 0 */
    int64_t time;          /* when its first piece was put: microseconds since 1970 */
    bool starts_split;     /* its first piece is the rest of a record */
    bool ends_split;       /* its last piece goes on in the next block */
    bool last;             /* the data set ends here */
    const uint8_t *payload;
};

/* Reads and checks the block at `offset` into `buffer`. FANFOLD_PENDING, with no error, if the
 * file ends before the block does: it is being written, or has been cut off. */
enum fanfold_result block_read(int fd, uint64_t offset, uint8_t buffer[BLOCKS_FRAME],
                               struct block *block, GError **error);

/* Gives a piece of a block that has been read, and moves `*cursor` (first: payload) past it. */
static inline const uint8_t *block_piece(const uint8_t **cursor, size_t *length)
{
    const uint8_t *piece = *cursor + 2;

    *length = (size_t)piece[-2] | (size_t)piece[-1] << 8;
    *cursor = piece + *length;
    return piece;
}

/* An offset from which reading on reaches the start of `record` within about a frame. */
bool block_find_record(int fd, uint64_t record, uint64_t *offset, GError **error);

/* ---- Reading record by record ---- */

typedef struct record_reader RecordReader;

struct stored_record {
    const uint8_t *data; /* lasts until the next call */
    size_t length;
    uint64_t number;
    int64_t time; /* of its block */
};

/* The reader owns `fd`. */
struct record_reader *record_reader_new(int fd);
void record_reader_free(struct record_reader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RecordReader, record_reader_free)

/* FANFOLD_END after the last record; FANFOLD_PENDING as for block_read, and a later call may
 * find more. Only other results set an error. */
enum fanfold_result record_reader_next(struct record_reader *reader, struct stored_record *record,
                                       GError **error);
/* Makes `number` the next record, whether or not it is there yet. */
bool record_reader_seek(struct record_reader *reader, uint64_t number, GError **error);
/* After FANFOLD_DAMAGED: goes on at the next frame that is sound. False if there is none. */
bool record_reader_skip_damage(struct record_reader *reader);
/* The number of the first record put at or after `time`; 0 if there is none. */
uint64_t record_reader_find_time(struct record_reader *reader, int64_t time);
