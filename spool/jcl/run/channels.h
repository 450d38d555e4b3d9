/* A step's DDs as the files that a library program sees.
 *
 * A data set is its own file. In-stream data and concatenations are copied to one. SYSOUT is a
 * pipe, so it is on the spool as it is written, and opening it twice loses nothing. */
#pragma once

#include "spool/jcl/run/running.h"

typedef struct channels Channels;

/* NULL, after an abend, on failure. */
struct channels *channels_open(struct run *run);
/* After the program: takes in the rest of what it wrote, and frees them. */
void channels_close(struct channels *channels);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Channels, channels_close)

/* The absolute path for a DD of the step. */
const char *channels_path(const struct channels *channels, const struct dd *dd);

/* Waits, without the step's lock, for output, for `fd` (or -1), for the alarm or for a moment, and
 * takes in what has come. A failure abends the step. */
void channels_wait(struct channels *channels, int fd);
