/* Whose rights a job has over files and as a process. A server that runs as root takes on its
 * submitter's; any other has only its own to give. */
#pragma once

#include "spool/access.h"

typedef struct identity {
    bool switches;     /* it is not the server's own */
    bool is_submitter; /* else it is the server's user, or nobody */
    uid_t uid;
    gid_t gid;
    GArray *groups;
} Identity;

struct identity *identity_of(const struct caller *caller);
void identity_free(struct identity *identity);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Identity, identity_free)

/* `ACT_AS(identity);` gives this thread those rights over files until the end of the block. The
 * spool must not be called meanwhile. */
#define ACT_AS(whom)                                                                               \
    __attribute__((cleanup(identity_leave), unused)) const struct identity *acting =               \
        identity_enter(whom)
const struct identity *identity_enter(const struct identity *identity);
void identity_leave(const struct identity **identity);

/* In a child, before exec. */
bool identity_become(const struct identity *identity);
