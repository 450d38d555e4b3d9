/* Where Fanfold's own files are, found from the library's place: in a build tree or under any
 * prefix. Free each result. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* "fanfold-server", its module "fanfold-web.so", "fanfold-fss" or "fanfold-check-driver". */
char *paths_program(const char *name);

/* The folder that has the `fanfold` command. */
char *paths_commands(void);

/* Whether DRIVER=name gives a path: it has a '/', or ends in ".so". */
bool paths_names_file(const char *name);

/* The plugin for DRIVER=name, in any case, or NULL. */
char *paths_plugin(const char *name);

/* Every plugin that comes with Fanfold or is installed beside them, sorted. */
GStrv paths_plugins(void);

/* The data that the source tree has in fonts/. */
char *paths_fonts(void);

/* The absolute path of the spool: `given`, else $FANFOLD_SPOOL, else the default. */
char *paths_spool(const char *given);

/* The same for a client. If none is named and the user has no spool, it is that of the system's
 * service, where there is one. A build tree knows of no service. */
char *paths_client_spool(const char *given);
