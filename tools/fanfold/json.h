/* Writes JSON to standard output as it goes, so that a long list takes no memory and the command
 * need not load a JSON library to start. A `name` is NULL inside an array and at the top. */
#pragma once

#include <fanfold/attrs.h>
#include <fanfold/token.h>
#include <stdint.h>

/* `bracket` is '{' or '[', and then '}' or ']'. The outermost ends its line. */
void json_open(const char *name, char bracket);
void json_close(char bracket);

/* NULL gives null, as does a time of 0. */
void json_text(const char *name, const char *text);
void json_time(const char *name, int64_t microseconds);
void json_token(const char *name, const struct fanfold_token *token);
void json_attrs(const char *name, const struct fanfold_attrs *attrs);

void json_number(const char *name, int64_t number);
/* 0 gives null. */
void json_count(const char *name, int64_t number);
void json_flag(const char *name, bool flag);
