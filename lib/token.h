/* What is inside a client token: "FFT1", the spool's id in 16 bytes, then the keys of the job
 * and of the data set (0 for none) in 8 bytes each, highest first, so that bytes sort as keys do.
 * The rest is zero. */
#pragma once

#include "lib/wire.h"

#include <fanfold/token.h>

#define TOKEN_MAGIC "FFT1"

enum token_field {
    TOKEN_SPOOL = 4,
    TOKEN_JOB = 20,
    TOKEN_DATASET = 28,
    TOKEN_END = 36
};

struct fanfold_token token_make(const char *spool_id, int64_t job, int64_t dataset);

/* The keys, if the token is of this spool. */
bool token_read(const struct fanfold_token *token, const char *spool_id, int64_t *job,
                int64_t *dataset, GError **error);

/* The field "token" of a message. token_of gives NULL if there is none. */
void token_add(struct message *message, const char *spool_id, int64_t job, int64_t dataset);
void token_put(struct message *message, const struct fanfold_token *token);
const struct fanfold_token *token_of(const struct message *message);
