/* Reads back what file.h has written. */
#pragma once

#include "drivers/render/file.h"

/* Any callback may be NULL. A seal's `object` is the one just before it. */
struct pdf_visitor {
    void (*object)(void *context, unsigned number, uint64_t offset);
    void (*note)(void *context, enum pdf_note_kind kind, unsigned number, const char *text);
    void (*seal)(void *context, unsigned object);
};

/* How much of the file is sound, up to its seal number `most_seals`. */
bool pdf_scan_sound(int fd, uint64_t most_seals, struct pdf_extent *extent, GError **error);

/* Visits the first `size` bytes, which must be sound. */
bool pdf_scan(int fd, uint64_t size, const struct pdf_visitor *visitor, void *context,
              GError **error);
