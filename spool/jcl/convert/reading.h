/* One statement as the converter meets it: listed in JESJCL, with its symbols replaced and its
 * parameters cut apart, each knowing where it was written. */
#pragma once

#include "spool/jcl/convert/source.h"
#include "spool/jcl/convert/values.h"

/* What takes the place of // in the listing. */
#define FROM_DECK "//"
#define FROM_DECK_PROCEDURE "++"
#define FROM_LIBRARY "XX"

typedef struct reading {
    struct plan *plan;
    struct values *values;
    const struct source_item *item;
    const struct jcl_statement *statement;
    const char *source;
    unsigned number;
    bool listed;

    GString *operands; /* after reading_substitute */
    GArray *origins;
} Reading;

void reading_clear(struct reading *reading);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Reading, reading_clear)

/* Adds its cards to the listing. With `numbered`, the first has the statement's number. */
void reading_list(const struct reading *reading, const char *prefix, bool numbered);

struct place reading_place(const struct reading *reading, struct spot spot);
struct place reading_name_place(const struct reading *reading);
struct place reading_operation_place(const struct reading *reading);
/* Of a byte of `operands`. */
struct place reading_operand_place(const struct reading *reading, size_t offset);

/* Adds an error that points at its operation. */
void reading_refuse(const struct reading *reading, const char *message);

/* Each of these adds an error to the plan if it fails. */
bool reading_substitute(struct reading *reading);
/* Without `substitute`, symbols stay as they are. An empty list if it has faults. */
GArray *reading_parameters(struct reading *reading, bool substitute);
/* The same substitution for one parameter. */
void reading_substitute_value(const struct reading *reading, struct parameter *parameter);
