#include "lib/paths.h"

#include <dlfcn.h>
#include <fanfold/error.h>
#include <stdlib.h>
#include <string.h>

/* Where the build tree has each program. */
static const char *const built_programs[][2] = {
    {"fanfold-server", "spool"},
    {"fanfold-web.so", "spool/web"},
    {"fanfold-fss", "fss"},
    {"fanfold-check-driver", "tools/check-driver"},
};

struct layout {
    char *library; /* the folder that libfanfold is in */
    char *source;  /* NULL once installed */
};

static void *find_layout(void *unused)
{
    static struct layout layout;
    Dl_info info = {0};

    /* The version's text lies in libfanfold, whoever links this file. */
    dladdr(fanfold_version(), &info);

    g_autofree char *file = info.dli_fname ? realpath(info.dli_fname, NULL) : NULL;
    layout.library = g_path_get_dirname(file ? file : ".");

    g_autofree char *marker = g_build_filename(layout.library, "build-tree", NULL);
    if (g_file_get_contents(marker, &layout.source, NULL, NULL))
        g_strchomp(layout.source);
    return &layout;
}

static const struct layout *layout(void)
{
    static GOnce once = G_ONCE_INIT;

    return g_once(&once, find_layout, NULL);
}

static char *plugin_folder(void)
{
    return g_canonicalize_filename(layout()->source ? "../drivers" : "fanfold/drivers",
                                   layout()->library);
}

char *paths_program(const char *name)
{
    for (size_t i = 0; layout()->source && i < G_N_ELEMENTS(built_programs); i++)
        if (strcmp(name, built_programs[i][0]) == 0)
            return g_build_filename(layout()->library, "..", built_programs[i][1], name, NULL);
    return g_build_filename(layout()->library, "fanfold", name, NULL);
}

char *paths_commands(void)
{
    return g_canonicalize_filename(layout()->source ? "../tools/fanfold" : COMMANDS_FROM_LIBDIR,
                                   layout()->library);
}

bool paths_names_file(const char *name)
{
    return strchr(name, '/') || g_str_has_suffix(name, ".so");
}

char *paths_plugin(const char *name)
{
    if (paths_names_file(name))
        return g_canonicalize_filename(name, NULL);

    g_autofree char *folder = plugin_folder();
    g_autofree char *lower = g_ascii_strdown(name, -1);
    g_autofree char *path = layout()->source ? g_strdup_printf("%s/%s/%s.so", folder, lower, lower)
                                             : g_strdup_printf("%s/%s.so", folder, lower);

    return g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_steal_pointer(&path) : NULL;
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GStrv paths_plugins(void)
{
    g_autofree char *folder = plugin_folder();
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);
    GPtrArray *paths = g_ptr_array_new();
    const char *entry;

    while (dir && (entry = g_dir_read_name(dir))) {
        const size_t suffix = g_str_has_suffix(entry, ".so") ? strlen(".so") : 0;
        g_autofree char *name = g_strndup(entry, strlen(entry) - suffix);
        char *path = paths_plugin(name);

        if (path)
            g_ptr_array_add(paths, path);
    }
    g_ptr_array_sort(paths, compare_paths);
    g_ptr_array_add(paths, NULL);
    return (GStrv)g_ptr_array_free(paths, FALSE);
}

char *paths_fonts(void)
{
    if (layout()->source)
        return g_build_filename(layout()->source, "fonts", NULL);
    return g_canonicalize_filename(FONTS_FROM_LIBDIR, layout()->library);
}

static const char *named_spool(const char *given)
{
    const char *folder = given ? given : g_getenv("FANFOLD_SPOOL");

    return folder && *folder ? folder : NULL;
}

char *paths_spool(const char *given)
{
    if (named_spool(given))
        return g_canonicalize_filename(named_spool(given), NULL);
    return g_build_filename(g_get_user_state_dir(), "fanfold", "spool", NULL);
}

char *paths_client_spool(const char *given)
{
    g_autofree char *own = paths_spool(given);

    if (named_spool(given) || layout()->source || g_file_test(own, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&own);

    g_autofree char *shared = g_canonicalize_filename(SYSTEM_SPOOL_FROM_LIBDIR, layout()->library);
    return g_file_test(shared, G_FILE_TEST_IS_DIR) ? g_steal_pointer(&shared)
                                                   : g_steal_pointer(&own);
}
