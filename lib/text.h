/* Users' text, made safe to show and to name things with. Free each result. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Valid UTF-8 on one line: each control character, direction override and bad byte becomes
 * U+FFFD, so that the text can be no terminal escape and no forged log line. */
char *text_printable(const char *text, gssize length);

/* Whether this is a JCL name: a letter or one of $ # @, then digits too, `most` at most. */
bool text_is_name(const char *text, size_t most);

/* The JCL name nearest to `text`, such as PAYROLL for "payroll.txt"; else `otherwise`. */
char *text_to_name(const char *text, const char *otherwise);

/* Of `choices`, the one that `word` most likely mistypes, or NULL. Not to be freed. */
const char *text_nearest(const char *word, const char *const *choices);

/* Which of `patterns` ("A,PAY*,T?ST") the text matches first, in any case; -1 if none. */
int text_match_index(const char *patterns, const char *text);
