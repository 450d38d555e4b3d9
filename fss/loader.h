/* Loads plugins, and refuses those that this release cannot run. */
#pragma once

#include "lib/error.h"

#include <fanfold/driver.h>

/* The plugin's tables, at the sizes that this release knows. */
struct plugin {
    struct fanfold_plugin table;
    struct fanfold_driver driver;       /* if table.driver is set */
    struct fanfold_formatter formatter; /* likewise */
    char *path;
};

/* By name or path, on the main thread. A plugin is loaded once and never unloaded. */
const struct plugin *loader_load(const char *driver, GError **error);
