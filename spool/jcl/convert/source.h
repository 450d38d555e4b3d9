/* The statements of a deck or of a library member, read into memory. A deck's data is not. */
#pragma once

#include "spool/jcl/convert/plan.h"
#include "spool/jcl/language/scanner.h"

/* In one job, with its procedures and INCLUDE groups each time they are used. */
#define MOST_JCL_CARDS 250000

struct source_item {
    struct jcl_statement *statement;
    struct instream data;
};

typedef struct source {
    char *name;
    GArray *items; /* struct source_item */
} Source;

/* `fd` is a data set of the spool, and becomes the function's. It stops a little after
 * MOST_JCL_CARDS, which the converter then reports. */
struct source *source_read_deck(const char *name, int fd, unsigned first_line, GError **error);
/* `text` has a line feed after each line. */
struct source *source_read_member(const char *name, const char *text);
void source_free(struct source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Source, source_free)
