/* Cuts the records of a printer's output into jobs, at their separator pages.
 *
 * A job starts at the top of the page that has its START line, so one page is held back. */
#pragma once

#include "lib/split/separators.h"

#include <stdint.h>

typedef bool splitter_put(void *context, const uint8_t *data, size_t length, GError **error);

struct splitter_sink {
    /* `facts` has what the separator says: JOBNAME, ORIGINID, CLASS, PROGRAMMER, ROOM... */
    bool (*begin)(void *context, const struct fanfold_attrs *facts, GError **error);
    splitter_put *record;
    /* `facts` may have grown since. `whole` is false if the job's trailer never came. */
    bool (*end)(void *context, const struct fanfold_attrs *facts, bool whole, GError **error);
    /* Optional: the facts of the open job have grown. */
    bool (*describe)(void *context, const struct fanfold_attrs *facts, GError **error);
};

typedef struct splitter Splitter;

/* `attrs` says how to read the records. `separators` must outlast the splitter. */
struct splitter *splitter_new(const struct separators *separators,
                              const struct fanfold_attrs *attrs, const struct splitter_sink *sink,
                              void *context, GError **error);
void splitter_free(struct splitter *splitter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Splitter, splitter_free)

/* Carriage control starts a page by itself. For a form feed, call splitter_eject before the
 * record that it leads. */
bool splitter_record(struct splitter *splitter, const uint8_t *data, size_t length, GError **error);
bool splitter_eject(struct splitter *splitter, GError **error);

/* Passes on the part of the page that is held. */
bool splitter_flush(struct splitter *splitter, GError **error);
/* Gives its records to `put`, and still holds them. */
bool splitter_show_held(const struct splitter *splitter, splitter_put *put, void *context,
                        GError **error);

/* Whether the job can end only with its trailer, so that silence does not end it. */
bool splitter_awaits_trailer(const struct splitter *splitter);

/* Ends the job, if there is one. More records may follow. */
bool splitter_finish(struct splitter *splitter, GError **error);
