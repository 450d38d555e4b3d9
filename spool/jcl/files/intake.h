/* Bytes that a job reads or writes, cut into records by lib/input. Here no bytes at all are no
 * error, and a DCB is only a hint: on Linux, what JCL calls FB 80 is mostly lines of text. */
#pragma once

#include "lib/codepage.h"
#include "lib/input/input.h"

typedef struct intake Intake;

/* `hints` may be NULL. The sink's `begin` may come again at the end, with corrections. */
struct intake *intake_new(const char *name, const struct fanfold_attrs *hints,
                          const struct input_sink *sink, void *context);
void intake_free(struct intake *intake);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Intake, intake_free)

bool intake_feed(struct intake *intake, const void *data, size_t size, GError **error);
bool intake_pause(struct intake *intake, GError **error);
bool intake_finish(struct intake *intake, GError **error);
/* Feeds it all of a file, and finishes. */
bool intake_file(struct intake *intake, int fd, GError **error);

/* The code page that ENCODING names, or UTF-8. */
const struct codepage *intake_codepage(const struct fanfold_attrs *attrs);
/* Puts the record into `text` as UTF-8. What should be UTF-8 and is not is Windows-1252. */
void intake_decode(const struct codepage *codepage, const uint8_t *data, size_t length,
                   GString *text);
