/* HTTP tokens. The catalogue has the SHA-256 of each, which is enough for 192 random bits. */
#pragma once

#include "spool/service/session.h"

/* The requests of fanfold/credentials.h. */
extern const struct request_type credential_requests[];

char *credentials_new_secret(GError **error);
char *credentials_hash(const char *secret);

/* Whose the token with this hash is; NULL if it is unknown, revoked or expired. */
char *credentials_user(struct spool *spool, const char *hash);
