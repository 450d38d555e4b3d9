/* Turns a file of a hot folder into a job, exactly once.
 *
 *     1. The file moves to a folder of its own under .taken, where no one else touches it.
 *     2. It is spooled as a job that a restart would discard.
 *     3. The job, now whole and on disk, becomes one that a restart leaves to us.
 *     4. The file is removed, and only then is the job ended, so that it can print.
 *
 * After a crash, a job that got to step 3 goes on with step 4, and any file that is then still
 * under .taken starts again at step 2. */
#pragma once

#include "lib/attrs.h"
#include "spool/server.h"

#define HOTFOLDER_TAKEN ".taken"
#define HOTFOLDER_REFUSED "refused"
#define HOTFOLDER_SIDE_FILE ".attrs"

struct hotfolder {
    struct server *server;
    char *label; /* "HOTFOLDER(IN)" */
    char *path;
    char *owner; /* NULL: whoever owns the file */
    struct fanfold_attrs *attrs;
};

/* At start-up, whatever folders are configured. */
bool hotfolder_recover(struct spool *spool, GError **error);

/* Step 1. `folder` is the hot folder, open. */
bool hotfolder_claim(int folder, const char *name, GError **error);

/* The other steps, for all that is claimed. A file that is refused is moved aside, and is no
 * failure. After a failure the file stays claimed, for another try. */
bool hotfolder_take_claimed(const struct hotfolder *hotfolder, int folder, GError **error);

/* The names in the folder, sorted, but for those that start with a full stop. */
GPtrArray *hotfolder_list(int folder, GError **error);
