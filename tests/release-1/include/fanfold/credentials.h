/* Credentials for the HTTP server: a secret token that stands for one user. The spool keeps only
 * its hash. Users see to their own, and operators to everyone's. These are not the tokens of
 * token.h, which name output. */
#ifndef FANFOLD_CREDENTIALS_H
#define FANFOLD_CREDENTIALS_H

#include <fanfold/client.h>
#include <stdint.h>

#define FANFOLD_CREDENTIAL_SECRET_SIZE 128

/* Makes a token, and returns once it is on disk. `user` is NULL for the caller, `label` may be
 * NULL, and `expires` is in microseconds since 1970, or 0 for never. */
FANFOLD_API enum fanfold_result
fanfold_credential_create(struct fanfold *client, const char *user, const char *label,
                          int64_t expires, char secret[FANFOLD_CREDENTIAL_SECRET_SIZE]);

/* No text is NULL. It may grow at the end. */
struct fanfold_credential {
    const char *id; /* names the token, and is no secret */
    const char *user, *label;
    int64_t created, expires;
};

/* Oldest first. `user` is NULL for all that the caller may see. A credential lasts for the call,
 * which may use the client, and returns false to stop. */
FANFOLD_API enum fanfold_result
fanfold_list_credentials(struct fanfold *client, const char *user,
                         bool (*each)(void *context, const struct fanfold_credential *credential),
                         void *context);

/* `which` is a token, its id, or a user, for all of that user's. FANFOLD_NOT_FOUND if it names
 * none that the caller may revoke. */
FANFOLD_API enum fanfold_result fanfold_credential_revoke(struct fanfold *client,
                                                          const char *which);

#endif
