/* Bytes that a job reads or writes, cut into records by lib/input. Here no bytes at all are no
 * error, and a DCB is only a hint: on Linux, what JCL calls FB 80 is mostly lines of text. */
#pragma once

#include "lib/codepage.h"
#include "lib/input/input.h"

typedef struct records Records;

/* `hints` may be NULL. The sink's `begin` may come again at the end, with corrections. */
struct records *records_new(const char *name, const struct fanfold_attrs *hints,
                            const struct input_sink *sink, void *context);
void records_free(struct records *records);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Records, records_free)

bool records_feed(struct records *records, const void *data, size_t size, GError **error);
bool records_pause(struct records *records, GError **error);
bool records_finish(struct records *records, GError **error);
/* Feeds it all of a file, and finishes. */
bool records_file(struct records *records, int fd, GError **error);

/* Sets, in `to`, the attributes of `from` that say how bytes are read. */
void records_copy_format(struct fanfold_attrs *to, const struct fanfold_attrs *from);
/* The code page that ENCODING names, or UTF-8. */
const struct codepage *records_codepage(const struct fanfold_attrs *attrs);
/* Puts the record into `text` as UTF-8. A byte that should be UTF-8 and is not is Windows-1252. */
void records_decode(const struct codepage *codepage, const uint8_t *data, size_t length,
                    GString *text);
