/* Which group a printer takes next, and why none takes a group. */
#pragma once

#include "spool/devices/printer.h"

/* The best ready group, now selected. NULL with no error if there is none. */
struct selection *choose_group(struct printer *printer, GError **error);

/* See devices_explain. */
char *choose_explain(struct devices *devices, const struct group *group);
