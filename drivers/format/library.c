/* Finds resources by name in the library folders. */
#include "drivers/format/library.h"

#include "lib/io.h"
#include "lib/paths.h"
#include "lib/text.h"

struct member {
    char *path;
    char *name; /* the file's, in upper case */
    unsigned rank;
};

struct library {
    GPtrArray *folders;
    GPtrArray *members; /* in search order; NULL until the folders are listed */
    GPtrArray *passed_over;
};

static const struct naming {
    const char *what;
    const char *prefixes[3];
    const char *extensions[9];
    bool needs_prefix;
} namings[] = {
    [RESOURCE_OVERLAY] = {"overlay",
                          {"O1"},
                          {".OVL", ".OLY", ".OVLY", ".AFP", ".PDF", ".PNG", ".JPG", ".JPEG"}},
    [RESOURCE_SEGMENT] = {"page segment", {"S1"}, {".SEG", ".PSG", ".PSEG", ".AFP"}},
    [RESOURCE_PAGEDEF] = {"page definition", {"P1"}, {".PDE", ".PDEF", ".AFP"}},
    [RESOURCE_FORMDEF] = {"form definition", {"F1"}, {".FDE", ".FDEF", ".AFP"}},
    [RESOURCE_CODED_FONT] = {"coded font",
                             {"X0", "XZ"},
                             {".CDF", ".FNT", ".FONT", ".240", ".300", ".AFP"}},
    [RESOURCE_CHARSET] = {"character set",
                          {"C0", "CZ"},
                          {".FNT", ".FONT", ".240", ".300", ".OLN", ".AFP"}},
    [RESOURCE_CODEPAGE] = {"code page", {"T1"}, {".CDP", ".CP", ".ECP", ".FNT", ".FONT", ".AFP"}},
    [RESOURCE_OBJECT] = {"object",
                         {NULL},
                         {".OBJ", ".IOCA", ".JPG", ".JPEG", ".PNG", ".PDF", ".AFP"}},
    [RESOURCE_FCB2] = {"FCB", {"FCB2"}, {".BIN"}, true},
    [RESOURCE_FCB3] = {"FCB", {"FCB3"}, {".BIN"}, true},
    [RESOURCE_MOD1] = {"copy modification", {"MOD1"}, {".BIN"}, true},
};

static void member_free(void *data)
{
    struct member *member = data;

    g_free(member->path);
    g_free(member->name);
    g_free(member);
}

struct library *library_new(const struct fanfold_attrs *parameters)
{
    struct library *library = g_new0(struct library, 1);
    const char *folder;

    library->passed_over = g_ptr_array_new_with_free_func(g_free);
    library->folders = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; (folder = fanfold_attrs_item(parameters, "RESOURCES", i)); i++)
        g_ptr_array_add(library->folders, g_strdup(folder));
    g_ptr_array_add(library->folders, paths_fonts());
    return library;
}

void library_free(struct library *library)
{
    if (!library)
        return;
    g_ptr_array_unref(library->folders);
    g_ptr_array_unref(library->passed_over);
    g_clear_pointer(&library->members, g_ptr_array_unref);
    g_free(library);
}

static int compare_members(const void *a, const void *b)
{
    const struct member *left = *(struct member *const *)a, *right = *(struct member *const *)b;

    if (left->rank != right->rank)
        return left->rank < right->rank ? -1 : 1;
    return strcmp(left->path, right->path);
}

static void list_folder(struct library *library, unsigned rank)
{
    const char *folder = library->folders->pdata[rank], *entry;
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);

    while (dir && (entry = g_dir_read_name(dir))) {
        /* Editors and file managers leave hidden files beside the real ones. */
        if (entry[0] == '.')
            continue;

        struct member *member = g_new(struct member, 1);
        *member =
            (struct member){g_build_filename(folder, entry, NULL), g_ascii_strup(entry, -1), rank};
        g_ptr_array_add(library->members, member);
    }
}

static GPtrArray *members_of(struct library *library)
{
    if (!library->members) {
        library->members = g_ptr_array_new_with_free_func(member_free);
        for (unsigned rank = 0; rank < library->folders->len; rank++)
            list_folder(library, rank);
        g_ptr_array_sort(library->members, compare_members);
    }
    return library->members;
}

static bool is_extension(const struct naming *naming, const char *ending)
{
    return !*ending || g_strv_contains(naming->extensions, ending);
}

static bool is_called(const struct naming *naming, const char *file, const char *name)
{
    return g_str_has_prefix(file, name) && is_extension(naming, file + strlen(name));
}

/* What follows the prefix, or NULL if the name has none. */
static const char *after_prefix(const struct naming *naming, const char *name)
{
    for (const char *const *prefix = naming->prefixes; *prefix; prefix++)
        if (g_str_has_prefix(name, *prefix))
            return name + strlen(*prefix);
    return NULL;
}

static bool matches(const struct naming *naming, const char *file, const char *name)
{
    const char *bare_file = after_prefix(naming, file), *bare_name = after_prefix(naming, name);

    if (bare_file && is_called(naming, bare_file, name))
        return true;
    if (naming->needs_prefix && !bare_file)
        return false;
    if (is_called(naming, file, name))
        return true;
    /* Without prefix or extension, nothing would say that the file is of this kind. */
    return bare_name && strchr(file, '.') && is_called(naming, file, bare_name);
}

static char *describe_folders(const struct library *library)
{
    GString *text = g_string_new(NULL);

    for (unsigned i = 0; i < library->folders->len; i++) {
        const char *folder = library->folders->pdata[i];
        g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);

        g_string_append_printf(text, "%s%s%s", i ? ", " : "", folder,
                               dir ? "" : " (which cannot be read)");
    }
    return g_string_free(text, FALSE);
}

const char *library_find(struct library *library, enum resource_kind kind, const char *name,
                         GError **error)
{
    GPtrArray *members = members_of(library);
    g_autofree char *wanted = g_ascii_strup(name, -1);

    for (unsigned i = 0; i < members->len; i++) {
        const struct member *member = members->pdata[i];

        if (matches(&namings[kind], member->name, wanted) &&
            g_file_test(member->path, G_FILE_TEST_IS_REGULAR))
            return member->path;
    }
    if (error) {
        g_autofree char *shown = text_printable(name, -1);
        g_autofree char *folders = describe_folders(library);

        error_set(error, FANFOLD_NOT_FOUND,
                  "%s %s is not in %s: give its folder with --resources, or RESOURCES= in the "
                  "configuration",
                  namings[kind].what, shown, folders);
    }
    return NULL;
}

GPtrArray *library_files(struct library *library, const char *ending)
{
    GPtrArray *members = members_of(library),
              *paths = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    g_autofree char *wanted = g_ascii_strup(ending, -1);

    for (unsigned i = 0; i < members->len; i++) {
        const struct member *member = members->pdata[i];

        if (g_str_has_suffix(member->name, wanted) &&
            g_file_test(member->path, G_FILE_TEST_IS_REGULAR))
            g_ptr_array_add(paths, member->path);
    }
    return paths;
}

unsigned library_rank(const struct library *library, const char *path)
{
    for (unsigned i = 0; library->members && i < library->members->len; i++) {
        const struct member *member = library->members->pdata[i];

        if (g_str_equal(member->path, path))
            return member->rank;
    }
    return library->folders->len;
}

void library_names(struct library *library, enum resource_kind kind, GPtrArray *names)
{
    GPtrArray *members = members_of(library);

    for (unsigned i = 0; i < members->len; i++) {
        const struct member *member = members->pdata[i];
        const char *name = after_prefix(&namings[kind], member->name);
        size_t length = name ? strcspn(name, ".") : 0;

        if (length > 0 && is_extension(&namings[kind], name + length))
            g_ptr_array_add(names, text_printable(name, length));
    }
}

void library_pass_over(struct library *library, const GError *cause)
{
    g_autofree char *text = g_strconcat("a definition file is passed over: ", cause->message, NULL);

    if (!g_ptr_array_find_with_equal_func(library->passed_over, text, g_str_equal, NULL))
        g_ptr_array_add(library->passed_over, g_steal_pointer(&text));
}

void library_report(const struct library *library, struct fanfold_source *source)
{
    for (unsigned i = 0; i < library->passed_over->len; i++)
        source->warn(source, library->passed_over->pdata[i]);
}

GBytes *library_read(const char *path, GError **error)
{
    size_t size;
    char *data = io_read_file(path, LIBRARY_MOST_BYTES, &size, error);

    return data ? g_bytes_new_take(data, size) : NULL;
}
