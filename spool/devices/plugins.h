/* What the server knows of a driver. It never loads one: it asks `fanfold-fss --describe`. */
#pragma once

#include "lib/error.h"

#include <fanfold/plugin.h>

struct plugin {
    char *name, *path;
    bool page_mode;
    struct fanfold_parameter *parameters;
};

/* By name or path. It waits for a process the first time, and the result is never freed. */
const struct plugin *plugins_find(const char *driver, GError **error);
