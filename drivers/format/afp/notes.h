/* Gathers what could not be printed as it came, for one warning of each kind with its pages. */
#pragma once

#include <fanfold/format.h>
#include <glib.h>

typedef struct notes Notes;

struct notes *notes_new(void);
void notes_free(struct notes *notes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Notes, notes_free)

/* What follows is on this page. One that is drawn again, for another copy or after a backspace,
 * is not counted again. */
void notes_page(struct notes *notes, uint64_t page);

void notes_add(struct notes *notes, uint64_t record, uint64_t count, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* Adds all of `other`, such as the notes of an overlay on each page that shows it. */
void notes_merge(struct notes *notes, const struct notes *other);

void notes_report(const struct notes *notes, struct fanfold_source *source);
