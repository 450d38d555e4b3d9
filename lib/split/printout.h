/* The bytes that a Hercules printer sends, or saves in a file, on their way to the splitter:
 * text with line feeds, returns and form feeds, or with `rawcc` a line for each command. */
#pragma once

#include "lib/split/splitter.h"

enum printout_form {
    PRINTOUT_UNKNOWN, /* the first lines will tell */
    PRINTOUT_TEXT,
    PRINTOUT_RAWCC,
};

typedef struct printout Printout;

/* `attrs` has the ENCODING. The other arguments are those of splitter_new. */
struct printout *printout_new(enum printout_form form, const struct separators *separators,
                              const struct fanfold_attrs *attrs, const struct splitter_sink *sink,
                              void *context);
void printout_free(struct printout *printout);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Printout, printout_free)

/* From the sink's `begin` on: `attrs` with the RECFM and CC of the records. */
const struct fanfold_attrs *printout_attrs(const struct printout *printout);

bool printout_feed(struct printout *printout, const uint8_t *data, size_t size, GError **error);

/* The sender has paused: passes on every whole line. */
bool printout_flush(struct printout *printout, GError **error);

/* Gives `put` the records that the sink has not had yet, the unfinished line too. */
bool printout_show_held(const struct printout *printout, splitter_put *put, void *context,
                        GError **error);

/* The sender has long been silent: ends the job, unless its trailer is yet to come. */
bool printout_silence(struct printout *printout, GError **error);

/* Ends the job. More bytes may follow. */
bool printout_finish(struct printout *printout, GError **error);
