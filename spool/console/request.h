/* One operator command, taken apart, and its reply.
 *
 *     $T PRT(1-3),CLASS=B     verb "$T", object "PRT", subscript "1-3", one operand
 *     $DO'PAYROLL'            verb "$DO", object "'", subscript "PAYROLL"
 *     S RDR,DSN=DECKS         verb "S", object "RDR", no subscript, one operand */
#pragma once

#include "lib/operands.h"
#include "spool/access.h"

typedef bool console_canceller(struct server *server, int64_t job, GError **error);

struct console_request {
    struct server *server;
    const struct caller *caller;
    const struct console_command *command;
    char *object;        /* in upper case; "" if there is none */
    char *subscript;     /* likewise, without its parentheses; NULL if there is none */
    GPtrArray *operands; /* struct operand */

    GData **cancellers; /* by origin */
    void (*line)(void *context, const char *text);
    void *context;
};

struct console_command {
    const char *verbs;   /* separated by '|'; NULL ends a table */
    const char *objects; /* likewise; an empty one matches a command that has none */
    const char *usage;   /* "$B PRTn[,pages|,D|,C]" */
    const char *help;    /* NULL leaves it out of $HELP */
    /* It runs on the caller's thread, and may wait. An error rejects the command. */
    bool (*run)(struct console_request *request, GError **error);
    const void *data;
    unsigned flags;
};

enum console_command_flags {
    CONSOLE_FOR_OWNERS = 1 << 0, /* anyone may give it, and `run` checks access to each job */
    CONSOLE_SECRET = 1 << 1,     /* its operands stay out of the log */
};

/* The command without the blanks outside apostrophes. */
char *request_squeeze(const char *text);
/* The rest of `text` after the verb and object of this row, or NULL if it is not that command. */
const char *request_match(const struct console_command *command, const char *text, char **object);
/* Fills in the subscript and operands from that rest. */
bool request_read(struct console_request *request, const char *rest, GError **error);
void request_clear(struct console_request *request);

void request_reply(const struct console_request *request, const char *format, ...)
    G_GNUC_PRINTF(2, 3);
/* `items`, joined by commas, on as many lines as they need, each starting with `heading`. */
void request_reply_items(const struct console_request *request, const char *heading,
                         const GPtrArray *items);
void items_add(GPtrArray *items, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Fails for an operand that the command does not take, and says what it takes. */
bool request_refuse(const struct console_request *request, const struct operand *operand,
                    GError **error);
/* Whether the operand is positional and one of `words` ("A|B"), in any case. */
bool operand_is(const struct operand *operand, const char *words);
bool word_is_among(const char *word, const char *words);
