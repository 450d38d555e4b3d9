/* Loads plugins, and refuses those that this release cannot run. */
#include "fss/loader.h"

#include "fss/connection.h"
#include "lib/paths.h"

#include <dlfcn.h>
#include <string.h>

static bool fail_unknown(const char *driver, GError **error)
{
    g_auto(GStrv) paths = paths_plugins();
    g_autoptr(GString) names = g_string_new(NULL);

    for (char **path = paths; *path; path++) {
        g_autofree char *file = g_path_get_basename(*path);

        g_string_append_printf(names, "%s%.*s", path == paths ? "" : ", ", (int)strcspn(file, "."),
                               file);
    }
    g_string_ascii_up(names);
    return fail(error, FANFOLD_NOT_FOUND, "there is no driver %s: give one of %s, or a path",
                driver, names->str);
}

static bool take_driver(struct plugin *plugin, GError **error)
{
    const struct fanfold_driver *driver = &plugin->driver;
    const struct fanfold_formatter *formatter = &plugin->formatter;

    if (!connection_copy_sized(&plugin->driver, sizeof *driver, plugin->table.driver))
        return fail(error, FANFOLD_INVALID,
                    "its driver needs .size = sizeof(struct fanfold_driver)");
    if (!driver->formatter || !driver->put_page)
        return fail(error, FANFOLD_INVALID, "its driver needs both formatter and put_page");
    if (driver->save && !driver->restore)
        return fail(error, FANFOLD_INVALID, "its driver has save, so it needs restore");
    if (!connection_copy_sized(&plugin->formatter, sizeof *formatter, driver->formatter()) ||
        !formatter->name || !formatter->open || !formatter->begin || !formatter->next_page ||
        !formatter->close)
        return fail(error, FANFOLD_INVALID,
                    "its formatter needs size, name, open, begin, next_page and close");
    plugin->table.page_mode = formatter->page_mode;
    return true;
}

static bool take_table(struct plugin *plugin, void *library, GError **error)
{
    const struct fanfold_plugin *table = &plugin->table;

    if (!connection_copy_sized(&plugin->table, sizeof *table,
                               dlsym(library, "fanfold_plugin_table")))
        return fail(error, FANFOLD_INVALID, "it has no FANFOLD_PLUGIN table");
    if (table->abi != FANFOLD_PLUGIN_ABI)
        return fail(error, FANFOLD_INVALID,
                    "it was built for plugin ABI %u, and Fanfold %s has ABI %d: build it again",
                    table->abi, fanfold_version(), FANFOLD_PLUGIN_ABI);
    if (!table->name)
        return fail(error, FANFOLD_INVALID, "its table needs a name");
    if (!table->driver == !table->run_fsa)
        return fail(error, FANFOLD_INVALID, "its table needs either driver or run_fsa");
    return !table->driver || take_driver(plugin, error);
}

const struct plugin *loader_load(const char *driver, GError **error)
{
    static GHashTable *loaded;
    g_autofree char *path = paths_plugin(driver);

    if (!path) {
        fail_unknown(driver, error);
        return NULL;
    }
    if (!loaded)
        loaded = g_hash_table_new(g_str_hash, g_str_equal);
    if (g_hash_table_contains(loaded, path))
        return g_hash_table_lookup(loaded, path);

    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        error_set(error, FANFOLD_INVALID, "cannot load the driver: %s", dlerror());
        return NULL;
    }

    g_autofree struct plugin *plugin = g_new0(struct plugin, 1);
    if (!take_table(plugin, library, error)) {
        g_prefix_error(error, "cannot use the driver %s: ", path);
        return NULL;
    }
    plugin->path = g_steal_pointer(&path);
    g_hash_table_insert(loaded, plugin->path, plugin);
    return g_steal_pointer(&plugin);
}
