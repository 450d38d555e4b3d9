/* Client tokens (CTOKENs): 80 bytes that name one job or one data set for good. They may be
 * stored, and passed between programs and machines. */
#ifndef FANFOLD_TOKEN_H
#define FANFOLD_TOKEN_H

#include <fanfold/error.h>
#include <stdbool.h>

struct fanfold_token {
    unsigned char bytes[80];
};

/* Whether it is a token at all, and whether it names a whole job. */
FANFOLD_API bool fanfold_token_is_valid(const struct fanfold_token *token);
FANFOLD_API bool fanfold_token_is_job(const struct fanfold_token *token);

/* Below, at or above 0, for sorting and searching (IAZXCTKN). A job's token comes just before its
 * data sets', and they come in the order in which they were opened. */
FANFOLD_API int fanfold_token_compare(const struct fanfold_token *a, const struct fanfold_token *b);
/* The same by job alone, so that a job's token equals those of all its data sets. */
FANFOLD_API int fanfold_token_compare_jobs(const struct fanfold_token *a,
                                           const struct fanfold_token *b);

#define FANFOLD_TOKEN_TEXT_SIZE 161

/* As hexadecimal digits, and back. */
FANFOLD_API void fanfold_token_to_text(const struct fanfold_token *token,
                                       char text[FANFOLD_TOKEN_TEXT_SIZE]);
FANFOLD_API enum fanfold_result fanfold_token_from_text(const char *text,
                                                        struct fanfold_token *token);

#endif
