/* IEBGENER's RECORD statements. Each says how to edit a group of records, and where it ends. */
#pragma once

#include "lib/error.h"

#include <stdint.h>

typedef struct record_edits RecordEdits;

struct record_edits *record_edits_new(void);
void record_edits_free(struct record_edits *edits);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RecordEdits, record_edits_free)

/* Adds a statement: IDENT=(length,'name',from),FIELD=(length,from or 'text',,to),... */
bool record_edits_add(struct record_edits *edits, const char *operands, GError **error);
bool record_edits_are_empty(const struct record_edits *edits);

/* Puts the next record, edited, in `out`. It is UTF-8, but for a first byte that is a `machine`
 * code. False once the last group has ended. */
bool record_edits_apply(struct record_edits *edits, const uint8_t *data, size_t length,
                        bool machine, GString *out);
