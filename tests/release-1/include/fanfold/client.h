/* A connection to a Fanfold server, and the rules for all calls that use one.
 *
 * - A call that makes an object sets its pointer to NULL on failure. Calls that return nothing
 *   and free an object take NULL.
 * - Any thread may use a client and the objects made from it, but one object is used by one
 *   thread at a time.
 * - A struct that you fill in begins with `size`. Set that to its sizeof, and all that you do not
 *   use to zero. A member or flag that the library is too old for gives FANFOLD_INVALID.
 * - A struct that the library gives you may grow at the end, so you only ever get pointers. */
#ifndef FANFOLD_CLIENT_H
#define FANFOLD_CLIENT_H

#include <fanfold/attrs.h>

struct fanfold;

/* `spool` is the spool's folder. With NULL it is $FANFOLD_SPOOL, or else fanfold/spool under
 * $XDG_STATE_HOME, or for want of that the system service's. FANFOLD_NO_SERVER if none runs. */
FANFOLD_API enum fanfold_result fanfold_connect(const char *spool, struct fanfold **client);

/* Close what was made from the client first. */
FANFOLD_API void fanfold_disconnect(struct fanfold *client);

/* Runs one operator command, such as "$D PRT1", and calls `line` for each line of the reply.
 * `line` may be NULL, and may not use the client. FANFOLD_INVALID or FANFOLD_DENIED if the command
 * is rejected. */
FANFOLD_API enum fanfold_result fanfold_command(struct fanfold *client, const char *command,
                                                void (*line)(void *context, const char *text),
                                                void *context);

#endif
