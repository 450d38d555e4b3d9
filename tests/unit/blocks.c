/* Data set files: what is put comes back, from any record on, and damage shows. */
#include "lib/blocks.h"
#include "lib/io.h"

#include <sys/mman.h>
#include <unistd.h>

#include "unit.h"

#define RECORDS 3000

static uint8_t pattern[200000 + RECORDS];

static size_t length_of(uint64_t number)
{
    return number % 500 == 0 ? 200000 : number % 37 == 0 ? 5000 : number % 211;
}

static void put_records(struct block_writer *writer, uint64_t last)
{
    for (uint64_t number = block_writer_records(writer) + 1; number <= last; number++) {
        assert_true(block_writer_put(writer, pattern + number, length_of(number), NULL));
        if (number % 93 == 0)
            assert_true(block_writer_flush(writer, NULL));
    }
    assert_true(block_writer_finish(writer, NULL));
}

static int make_file(void)
{
    const int fd = memfd_create("blocks", 0);
    g_autoptr(BlockWriter) writer = block_writer_new(fd, "the file");

    for (size_t i = 0; i < sizeof pattern; i++)
        pattern[i] = (uint8_t)(i * 7 + i / 251);
    put_records(writer, RECORDS);
    assert_int_equal(block_writer_size(writer), lseek(fd, 0, SEEK_END));
    return fd;
}

/* Checks records `first` to `last`, or as far as they go, and gives the last result. */
static enum fanfold_result read_records(int fd, uint64_t first, uint64_t last)
{
    g_autoptr(RecordReader) reader = record_reader_new(dup(fd));
    struct stored_record record;
    enum fanfold_result result = FANFOLD_OK;

    assert_true(record_reader_seek(reader, first, NULL));
    for (uint64_t number = first; number <= last; number++) {
        if ((result = record_reader_next(reader, &record, NULL)) != FANFOLD_OK)
            break;
        assert_int_equal(record.number, number);
        assert_int_equal(record.length, length_of(number));
        assert_memory_equal(record.data, pattern + number, record.length);
    }
    return result;
}

static void finds_every_record(void **state)
{
    autoclose int fd = make_file();

    for (uint64_t number = 1; number <= RECORDS; number++)
        assert_int_equal(read_records(fd, number, number), FANFOLD_OK);
    assert_int_equal(read_records(fd, RECORDS + 1, RECORDS + 1), FANFOLD_END);
}

static void goes_on_after_a_cut_anywhere(void **state)
{
    autoclose int fd = make_file();

    for (off_t cut = lseek(fd, 0, SEEK_END) - 1; cut > 0; cut -= 40009) {
        assert_int_equal(ftruncate(fd, cut), 0);
        assert_int_equal(read_records(fd, 1, RECORDS + 1), FANFOLD_PENDING);

        g_autoptr(BlockWriter) writer = block_writer_recover(fd, "the file", NULL);
        put_records(writer, RECORDS);
        assert_int_equal(read_records(fd, 1, RECORDS), FANFOLD_OK);
    }
}

static void finds_a_changed_byte(void **state)
{
    for (off_t at = 0; at < 64; at++) {
        autoclose int fd = make_file();
        uint8_t byte;

        assert_int_equal(pread(fd, &byte, 1, BLOCKS_FRAME + at), 1);
        byte ^= 0x10;
        assert_int_equal(pwrite(fd, &byte, 1, BLOCKS_FRAME + at), 1);
        assert_int_equal(read_records(fd, 1, RECORDS), FANFOLD_DAMAGED);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_every_record),
        cmocka_unit_test(goes_on_after_a_cut_anywhere),
        cmocka_unit_test(finds_a_changed_byte),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
