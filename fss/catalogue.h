/* What the FSS can say about plugins without running them. Each gives an exit status. */
#pragma once

#include "lib/link.h"

/* For the server: see lib/fsi-wire.h. */
int catalogue_describe(struct link *link, const char *driver);

/* For people, on standard output. With no `drivers`, every plugin. */
int catalogue_list(char **drivers);
int catalogue_discover(char **drivers);
