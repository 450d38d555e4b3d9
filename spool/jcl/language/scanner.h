/* Cuts cards into JCL statements and in-stream data. The one place that knows the columns, the
 * continuations and the delimiters; it knows nothing of what a statement means. */
#pragma once

#include "lib/error.h"

#define CARD_WIDTH 80
#define JCL_MOST_OPERAND_BYTES 8194

enum jcl_kind {
    JCL_STATEMENT,
    JCL_COMMENT,
    JCL_CONTROL, /* a JES2 statement, such as JOBPARM */
    JCL_NULL,
};

struct card {
    unsigned line;
    char *text; /* its first CARD_WIDTH columns, with tabs as blanks */
};

/* A place in a statement: one of its cards, from 0, and a column, from 1. */
struct spot {
    unsigned card, column;
};

typedef struct jcl_statement {
    enum jcl_kind kind;
    char *name, *operation; /* "" if there is none */
    unsigned operation_column;
    GString *operands; /* those of all its cards, joined */
    GArray *cards;     /* struct card, with the comments between continuations */
    GArray *pieces;    /* where each card's part of `operands` came from */
    bool has_data;     /* DD * or DD DATA */

    char *fault; /* what is wrong with its form and how to mend it, or NULL */
    struct spot fault_spot;
} JclStatement;

struct jcl_statement *jcl_statement_ref(struct jcl_statement *statement);
void jcl_statement_unref(struct jcl_statement *statement);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(JclStatement, jcl_statement_unref)

bool jcl_statement_is(const struct jcl_statement *statement, enum jcl_kind kind,
                      const char *operation);
/* Where the byte at `offset` of its operands stands. */
struct spot jcl_statement_spot(const struct jcl_statement *statement, size_t offset);

/* JOB, EXEC, DD...; NULL ends them. */
extern const char *const jcl_operations[];

enum card_role {
    CARD_JOB,
    CARD_DATA,
    CARD_OTHER
};

/* Either callback may be NULL. */
struct scanner_sink {
    /* Every card, after the statements that end before it. The first card of a JOB statement
     * comes with the job's name. */
    bool (*card)(void *context, enum card_role role, const char *job_name, const char *text,
                 size_t length, GError **error);
    /* Each statement, as soon as it is known to be whole. Data that has no DD statement gets a
     * generated one. */
    bool (*statement)(void *context, struct jcl_statement *statement, GError **error);
};

typedef struct scanner Scanner;

struct scanner *scanner_new(const struct scanner_sink *sink, void *context, unsigned first_line);
void scanner_free(struct scanner *scanner);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scanner, scanner_free)

/* The text is valid UTF-8, but for NULs. These fail only when the sink does. */
bool scanner_put(struct scanner *scanner, const char *text, size_t length, GError **error);
/* Ends the statement or the data that is under way. More cards may follow. */
bool scanner_end(struct scanner *scanner, GError **error);
