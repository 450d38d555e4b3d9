/* Cuts a file or stream, as it really arrives, into records, and works out what it is.
 *
 * Bytes are pushed in, in pieces of any size; the result does not depend on how they are cut.
 * Records keep their bytes, less descriptor words, line ends and a byte-order mark. (UTF-16 and
 * UTF-32 become UTF-8, so that a control column is always one byte.) An AFP stream gives a record
 * for each structured field, X'5A' first; a PDF gives its bytes in pieces. */
#pragma once

#include "lib/attrs.h"

#include <stdint.h>

struct input_sink {
    /* Once, before the first record: the given attributes, with RECFM, LRECL, CC, ENCODING and
     * DATATYPE as they seem so far. */
    bool (*begin)(void *context, const struct fanfold_attrs *attrs, GError **error);
    bool (*record)(void *context, const uint8_t *data, size_t length, GError **error);
};

typedef struct input Input;

/* `given` (or NULL) settles whatever it names. Errors start with `name`. */
struct input *input_new(const char *name, const struct fanfold_attrs *given,
                        const struct input_sink *sink, void *context);
void input_free(struct input *input);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Input, input_free)

/* If the caller knows the size of the whole, it sharpens detection. */
void input_expect(struct input *input, uint64_t size);

bool input_feed(struct input *input, const void *data, size_t size, GError **error);

/* The source has paused. If what is held back for detection is plainly lines of text, it is
 * passed on now, so that a slow writer can be browsed. */
bool input_pause(struct input *input, GError **error);

/* The end of the bytes. Fails for an empty file or a cut-off record. */
bool input_finish(struct input *input, GError **error);

/* After input_finish: the attributes as `begin` had them, but for what later records showed to
 * be wrong (CC, ENCODING, LRECL, DATATYPE); and a line that says what was found, with any doubt
 * and the option that settles it. */
const struct fanfold_attrs *input_attrs(const struct input *input);
const char *input_summary(const struct input *input);
