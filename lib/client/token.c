/* The calls of fanfold/token.h. */
#include "lib/token.h"

#include <string.h>

bool fanfold_token_is_valid(const struct fanfold_token *token)
{
    return token && memcmp(token->bytes, TOKEN_MAGIC, TOKEN_SPOOL) == 0;
}

bool fanfold_token_is_job(const struct fanfold_token *token)
{
    static const unsigned char none[TOKEN_END - TOKEN_DATASET];

    return fanfold_token_is_valid(token) &&
           memcmp(token->bytes + TOKEN_DATASET, none, sizeof none) == 0;
}

int fanfold_token_compare(const struct fanfold_token *a, const struct fanfold_token *b)
{
    return memcmp(a->bytes, b->bytes, TOKEN_END);
}

int fanfold_token_compare_jobs(const struct fanfold_token *a, const struct fanfold_token *b)
{
    return memcmp(a->bytes, b->bytes, TOKEN_DATASET);
}

void fanfold_token_to_text(const struct fanfold_token *token, char text[FANFOLD_TOKEN_TEXT_SIZE])
{
    for (size_t i = 0; i < sizeof token->bytes; i++)
        g_snprintf(text + 2 * i, 3, "%02x", token->bytes[i]);
}

enum fanfold_result fanfold_token_from_text(const char *text, struct fanfold_token *token)
{
    const size_t digits = strspn(text, G_CSET_DIGITS "abcdefABCDEF");

    *token = (struct fanfold_token){{0}};
    if (digits == 2 * sizeof token->bytes && text[digits] == '\0')
        for (size_t i = 0; i < sizeof token->bytes; i++)
            token->bytes[i] = (unsigned char)(g_ascii_xdigit_value(text[2 * i]) * 16 +
                                              g_ascii_xdigit_value(text[2 * i + 1]));
    if (!fanfold_token_is_valid(token))
        return fanfold_fail(FANFOLD_INVALID, "a token is 160 hexadecimal digits, as status shows");
    return FANFOLD_OK;
}
