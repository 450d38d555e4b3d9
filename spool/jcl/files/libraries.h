/* Finds procedures and INCLUDE groups: in a job's JCLLIB, in a PROCLIB, or built in. */
#pragma once

#include "spool/jcl/files/identity.h"
#include "spool/jcl/settings.h"

/* The member's lines in UTF-8, or NULL. `*library` says where it was. Free both. */
char *libraries_read(const struct jcl_settings *settings, const struct identity *identity,
                     const char *const *jcllib, const char *proclib, const char *name,
                     char **library, GError **error);
