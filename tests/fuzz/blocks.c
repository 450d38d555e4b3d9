/* A data set's file. The input is its blocks, without the unused end of each frame. Checksums are
 * mended unless they are odd, so that the reader gets past them. */
#include "lib/block-format.h"
#include "lib/io.h"
#include "tests/fuzz/fuzz.h"

#include <unistd.h>

#define MOST_FRAMES 20

static int lay_out(struct bytes input)
{
    const int fd = fuzz_file("", 0);
    uint64_t offset = 0;

    while (input.size > 0 && offset < (uint64_t)MOST_FRAMES * BLOCKS_FRAME) {
        const bool has_header = input.size >= BLOCK_HEADER;
        const size_t payload = has_header ? bytes_get(input.data + BLOCK_SIZE, 2) : 0;
        const size_t size = MIN(BLOCK_HEADER + payload, input.size);
        g_autofree uint8_t *block = g_memdup2(input.data, size);

        if (size == BLOCK_HEADER + payload && block[BLOCK_CRC] % 2 == 0)
            bytes_put(block + BLOCK_CRC, 4, block_crc(block, payload, offset));
        g_assert_true(io_write_at(fd, block, size, (off_t)offset));
        offset += has_header && block[BLOCK_FLAGS] & BLOCK_ENDS_FRAME ? frame_room(offset) : size;
        input = (struct bytes){input.data + size, input.size - size};
    }
    return fd;
}

static void read_on(struct record_reader *reader)
{
    struct stored_record record;
    enum fanfold_result result;

    do {
        while ((result = record_reader_next(reader, &record, NULL)) == FANFOLD_OK)
            fuzz_touch(record.data, record.length);
    } while (result == FANFOLD_DAMAGED && record_reader_skip_damage(reader));
}

void fuzz_one(struct bytes input)
{
    autoclose int fd = lay_out(input);
    g_autoptr(RecordReader) reader = record_reader_new(dup(fd));

    read_on(reader);
    g_assert_true(record_reader_seek(reader, input.size % 7, NULL));
    read_on(reader);
    record_reader_find_time(reader, (int64_t)(input.size % 5));

    g_autoptr(BlockWriter) writer = block_writer_recover(fd, "the file", NULL);
    if (!writer)
        return;
    g_assert_true(block_writer_put(writer, "MORE", 4, NULL) && block_writer_finish(writer, NULL));
    g_assert_true(record_reader_seek(reader, block_writer_records(writer), NULL));
    read_on(reader);
}
