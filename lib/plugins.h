/* What programs other than the FSS know of a driver. They never load one: they ask
 * `fanfold-fss --describe`. */
#pragma once

#include "lib/link.h"

#include <fanfold/plugin.h>
#include <gio/gio.h>

struct plugin {
    char *name, *path;
    bool page_mode;
    struct fanfold_parameter *parameters;
};

/* By name or path. It waits for a process the first time, and the result is never freed. */
const struct plugin *plugins_find(const char *driver, GError **error);

/* Runs the FSS program with one or two arguments, and a link to it. From any thread. */
GSubprocess *plugins_spawn_fss(const char *first, const char *second, struct link **link,
                               GError **error);
