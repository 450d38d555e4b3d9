/* What the subcommands of `fanfold` share. Each is a file, and a row of the table in main.c. */
#pragma once

#include "lib/attrs.h"

#include <fanfold/client.h>

enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2
};

struct command {
    const char *name;
    const char *operands; /* for the usage line: "FILE..." */
    const char *summary;  /* one line */
    /* argv[0] is the subcommand's name. */
    int (*run)(const struct command *command, int argc, char **argv);
};

struct command_syntax {
    const GOptionEntry *options;      /* or NULL */
    const char *details;              /* more for --help, or NULL */
    int least, most;                  /* operands; `most` may be -1 */
    struct fanfold_attrs *attributes; /* if not NULL, every attribute is an option, and goes here */
};

/* Parses the options, --spool and --help among them, and gives the operands. NULL, after a
 * message, for wrong usage. */
GStrv command_parse(const struct command *command, const struct command_syntax *syntax, int argc,
                    char **argv);

/* What --spool said, or NULL. */
const char *command_spool(void);

/* Connects to that spool. NULL, after a message, if it cannot. */
struct fanfold *command_connect(void);
typedef struct fanfold Fanfold;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Fanfold, fanfold_disconnect)

/* Each writes "fanfold: " and a line, made printable, to standard error. The last two return
 * EXIT_FAILED and EXIT_USAGE. */
void command_say(const char *format, ...) G_GNUC_PRINTF(1, 2);
int command_failed(const char *format, ...) G_GNUC_PRINTF(1, 2);
int command_misused(const struct command *command, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* EXIT_DONE for FANFOLD_OK; else it says the library's message. */
int command_result(enum fanfold_result result);

/* Becomes one of Fanfold's other programs (see paths_program). Returns only on failure. */
int command_exec(const char *program, const char *const *arguments);
