/* The objects of a PDF on their way to the file, compressed in batches on other threads.
 *
 * The file is its own journal. Between the objects stand two kinds of comment:
 *
 *     %K 12 text    a note: what a writer that resumes must know about object 12
 *     %=1A2B3C4D    a seal, after the head and after each page: the CRC of all before it
 *
 * An object's value is one line, and a stream's ends in its /Length, so scan.h can walk it. */
#pragma once

#include "lib/error.h"

#include <stdint.h>

#define PDF_SEAL_SIZE (sizeof "%=1A2B3C4D\n" - 1)

/* The objects that every file has. */
enum {
    PDF_CATALOG = 1,
    PDF_PAGES,
    PDF_INFO,
    PDF_OUTLINES,
    PDF_FIRST_FREE
};

enum pdf_note_kind {
    PDF_NOTE_LABEL = 'L',
    PDF_NOTE_KEY = 'K',
    PDF_NOTE_FACE = 'F',
    PDF_NOTE_CHARACTER = 'C',
    PDF_NOTE_SECTION = 'S',
    PDF_NOTE_BOOKMARK = 'B',
    PDF_NOTE_BRANCH = 'T',
    PDF_NOTE_LAYOUT = 'P',
};

/* How far a file has got. */
struct pdf_extent {
    uint64_t size;
    uint64_t seals;
    uint32_t crc;
    unsigned next_number;
};

struct pdf_file;

/* `from` is NULL for an empty file. */
struct pdf_file *pdf_file_new(int fd, const struct pdf_extent *from);
void pdf_file_free(struct pdf_file *file);

/* What has been written, and the next number to be reserved. */
const struct pdf_extent *pdf_file_extent(const struct pdf_file *file);

/* A number for an object that must be written before the file is finished. If that may be after
 * the next seal, a note must name it. */
unsigned pdf_file_reserve(struct pdf_file *file);

/* Each writes object `number`, or with 0 a new one, and returns its number. `format` is
 * pdf_format's. `entries` are those of the stream's dictionary, without the brackets. */
unsigned pdf_file_object(struct pdf_file *file, unsigned number, const char *format, ...);
unsigned pdf_file_stream(struct pdf_file *file, unsigned number, const char *entries,
                         const void *data, size_t size);
/* For data that is encoded already, as `entries` say. */
unsigned pdf_file_raw_stream(struct pdf_file *file, unsigned number, const char *entries,
                             const void *data, size_t size);

void pdf_file_note(struct pdf_file *file, enum pdf_note_kind kind, unsigned number,
                   const char *text);
void pdf_file_seal(struct pdf_file *file);

/* FANFOLD_BAD_DATA once the file is too large to take another page. */
bool pdf_file_has_room(const struct pdf_file *file, GError **error);

/* Each reports the first write that has failed so far. Flushing waits until all is written. */
bool pdf_file_check(struct pdf_file *file, GError **error);
bool pdf_file_flush(struct pdf_file *file, GError **error);
