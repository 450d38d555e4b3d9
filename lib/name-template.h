/* Templates for file names, such as "{date}/{jobname}.pdf". */
#pragma once

#include "lib/error.h"

/* `fields` are the names that may stand in braces, in any case, separated by '|'. */
bool name_template_check(const char *template, const char *fields, GError **error);

/* The bytes that each field's value may take, so that the name suits a file system. */
int name_template_room(const char *template);

/* Whether a relative path leads to a file below where it starts. */
bool name_stays_within(const char *path);
