/* Reads back what a driver has written in its OUTDIR, or a printer in a folder of its own. */
#include "tools/check-driver/output.h"

#include <gio/gio.h>
#include <string.h>
#include <sys/stat.h>

#define LABEL_PREFIX "CHECK-"

static int64_t changed_at(const char *path)
{
    struct stat status;

    return stat(path, &status) < 0 ? 0
                                   : status.st_mtim.tv_sec * 1000000000 + status.st_mtim.tv_nsec;
}

static int compare_files(const void *a, const void *b)
{
    const char *first = *(char *const *)a, *second = *(char *const *)b;
    int64_t difference = changed_at(first) - changed_at(second);

    return difference ? (difference > 0) - (difference < 0) : strverscmp(first, second);
}

static GBytes *pdf_text(const char *path, GError **error)
{
    g_autoptr(GSubprocess) reader =
        g_subprocess_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE, NULL,
                         "pdftotext", "-raw", path, "-", NULL);
    g_autoptr(GBytes) text = NULL;

    if (!reader)
        error_set(error, FANFOLD_NOT_FOUND, "reading PDFs back needs pdftotext, of poppler-utils");
    else if (!g_subprocess_communicate(reader, NULL, NULL, &text, NULL, NULL) ||
             !g_subprocess_get_successful(reader))
        error_set(error, FANFOLD_BAD_DATA, "%s is not a sound PDF", strrchr(path, '/') + 1);
    else
        return g_steal_pointer(&text);
    return NULL;
}

static bool append_labels(GString *labels, const char *path, size_t skipped, GError **error)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, error);
    size_t size;

    if (!file || g_mapped_file_get_length(file) <= skipped)
        return file != NULL;

    const char *start = g_mapped_file_get_contents(file);
    bool is_pdf = g_mapped_file_get_length(file) > 4 && memcmp(start, "%PDF", 4) == 0;
    g_autoptr(GBytes) text = is_pdf ? pdf_text(path, error) : g_mapped_file_get_bytes(file);
    if (!text)
        return false;

    const char *at = g_bytes_get_data(text, &size);
    const char *end = size ? at + size : at;
    if (!is_pdf)
        at += skipped;
    while (at && (at = memmem(at, end - at, LABEL_PREFIX, strlen(LABEL_PREFIX)))) {
        const char *label = at += strlen(LABEL_PREFIX);

        while (at < end && *at && strchr("DP0123456789", *at))
            at++;
        if (at > label && g_ascii_isdigit(at[-1]))
            g_string_append_printf(labels, "%.*s ", (int)(at - label), label);
    }
    return true;
}

GHashTable *output_sizes(const char *folder)
{
    GHashTable *sizes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);

    for (const char *name; dir && (name = g_dir_read_name(dir));) {
        char *path = g_build_filename(folder, name, NULL);
        struct stat status;

        g_hash_table_insert(sizes, path,
                            GSIZE_TO_POINTER(stat(path, &status) < 0 ? 0 : status.st_size));
    }
    return sizes;
}

char *output_labels(const char *folder, GHashTable *earlier, GError **error)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) labels = g_string_new(NULL);
    g_autoptr(GDir) dir = g_dir_open(folder, 0, error);

    if (!dir)
        return NULL;
    for (const char *name; (name = g_dir_read_name(dir));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);

        if (g_str_has_suffix(name, ".part")) {
            error_set(error, FANFOLD_BAD_DATA, "%s is left unfinished", name);
            return NULL;
        }
        if (name[0] != '.' && g_file_test(path, G_FILE_TEST_IS_REGULAR))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    g_ptr_array_sort(paths, compare_files);
    for (unsigned i = 0; i < paths->len; i++) {
        size_t skipped =
            earlier ? GPOINTER_TO_SIZE(g_hash_table_lookup(earlier, paths->pdata[i])) : 0;

        if (!append_labels(labels, paths->pdata[i], skipped, error))
            return NULL;
    }
    return g_string_free(g_steal_pointer(&labels), false);
}
