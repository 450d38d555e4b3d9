#include "lib/token.h"

#include <string.h>

struct fanfold_token token_make(const char *spool_id, int64_t job, int64_t dataset)
{
    const int64_t keys[] = {GINT64_TO_BE(job), GINT64_TO_BE(dataset)};
    struct fanfold_token token = {TOKEN_MAGIC};

    memcpy(token.bytes + TOKEN_SPOOL, spool_id, strnlen(spool_id, TOKEN_JOB - TOKEN_SPOOL));
    memcpy(token.bytes + TOKEN_JOB, keys, sizeof keys);
    return token;
}

bool token_read(const struct fanfold_token *token, const char *spool_id, int64_t *job,
                int64_t *dataset, GError **error)
{
    const struct fanfold_token own = token_make(spool_id, 0, 0);
    int64_t keys[2];

    if (memcmp(token->bytes, own.bytes, TOKEN_SPOOL) != 0)
        return fail(error, FANFOLD_INVALID, "that is not a token");
    if (memcmp(token->bytes, own.bytes, TOKEN_JOB) != 0)
        return fail(error, FANFOLD_NOT_FOUND, "the token is of another spool");
    memcpy(keys, token->bytes + TOKEN_JOB, sizeof keys);
    *job = GINT64_FROM_BE(keys[0]);
    *dataset = GINT64_FROM_BE(keys[1]);
    return true;
}

void token_put(struct message *message, const struct fanfold_token *token)
{
    if (token)
        message_add_bytes(message, "token", token, sizeof *token);
}

void token_add(struct message *message, const char *spool_id, int64_t job, int64_t dataset)
{
    const struct fanfold_token token = token_make(spool_id, job, dataset);

    token_put(message, &token);
}

const struct fanfold_token *token_of(const struct message *message)
{
    size_t size;
    const struct fanfold_token *token = message_bytes(message, "token", &size);

    return size == sizeof *token ? token : NULL;
}
