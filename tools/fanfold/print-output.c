#include "tools/fanfold/print-output.h"

#include "lib/io.h"
#include "lib/text.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define COPY_BYTES 131072

static char *name_after(const char *input, const char *folder)
{
    g_autofree char *base = g_path_get_basename(strcmp(input, "-") == 0 ? "stdin" : input);
    char *dot = strrchr(base, '.');

    if (dot && dot > base)
        *dot = '\0';

    g_autofree char *name = g_strconcat(base, ".pdf", NULL);
    return folder ? g_build_filename(folder, name, NULL) : g_steal_pointer(&name);
}

static bool check_not_input(const char *path, const struct stat *output, char *const *inputs,
                            GError **error)
{
    struct stat input;

    for (; *inputs; inputs++)
        if ((strcmp(*inputs, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(*inputs, &input)) ==
                0 &&
            input.st_dev == output->st_dev && input.st_ino == output->st_ino)
            return fail(error, FANFOLD_INVALID,
                        "%s is one of the files to print; choose another -o", path);
    return true;
}

static bool check_suffix(const char *path, GError **error)
{
    return text_match_index("*.png,*.jpg,*.tif,*.tiff,*.ps,*.pcl,*.txt,*.afp", path) < 0 ||
           fail(error, FANFOLD_INVALID, "%s would be a PDF: end its name in .pdf", path);
}

static bool choose_path(struct print_output *output, const char *given, char *const *inputs,
                        GError **error)
{
    struct stat status;
    const bool exists = given && stat(given, &status) == 0;

    if (given && strcmp(given, "-") == 0) {
        output->path = g_strdup(given);
        output->is_stream = true;
        return !isatty(STDOUT_FILENO) ||
               fail(error, FANFOLD_INVALID, "a PDF is not for a terminal; use -o FILE");
    }
    if (!given || (exists && S_ISDIR(status.st_mode))) {
        output->path = name_after(inputs[0], given);
        return true;
    }
    output->replaces = true;
    output->is_stream = exists && !S_ISREG(status.st_mode);

    /* A link stays a link: the file that it leads to is replaced. */
    const bool follows = exists && !output->is_stream && g_file_test(given, G_FILE_TEST_IS_SYMLINK);
    char *target = follows ? realpath(given, NULL) : NULL;
    output->path = target ? target : g_strdup(given);
    return output->is_stream || ((!exists || check_not_input(given, &status, inputs, error)) &&
                                 check_suffix(given, error));
}

bool print_output_prepare(struct print_output *output, const char *given, char *const *inputs,
                          const char *scratch, GError **error)
{
    if (!choose_path(output, given, inputs, error))
        return false;

    g_autofree char *parent =
        output->is_stream ? g_strdup(scratch) : g_path_get_dirname(output->path);
    g_autofree char *real = realpath(parent, NULL);
    g_autofree char *folder = real ? g_build_filename(real, ".fanfold-XXXXXX", NULL) : NULL;
    if (!folder || !g_mkdtemp(folder))
        return fail_errno(error, "cannot write %s", output->path);
    output->folder = g_steal_pointer(&folder);
    return true;
}

static bool copy_to_stream(const char *from, const char *path, GError **error)
{
    autoclose int source = open(from, O_RDONLY | O_CLOEXEC);
    autoclose int stream = strcmp(path, "-") == 0 ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                                  : open(path, O_WRONLY | O_CLOEXEC);
    g_autofree char *buffer = g_malloc(COPY_BYTES);
    ssize_t count = -1;

    signal(SIGPIPE, SIG_IGN);
    while (source >= 0 && stream >= 0 && (count = read(source, buffer, COPY_BYTES)) > 0 &&
           io_write(stream, buffer, (size_t)count))
        continue;
    return count == 0 || fail_errno(error, "cannot write %s", path);
}

/* report.pdf, then report.2.pdf, and so on. */
static bool move_to_free_name(struct print_output *output, const char *from, GError **error)
{
    g_autofree char *stem = g_strndup(output->path, strlen(output->path) - strlen(".pdf"));

    for (unsigned number = 2; !io_rename_new(from, output->path); number++) {
        if (errno != EEXIST)
            return fail_errno(error, "cannot write %s", output->path);
        g_free(output->path);
        output->path = g_strdup_printf("%s.%u.pdf", stem, number);
    }
    return true;
}

bool print_output_deliver(struct print_output *output, GError **error)
{
    g_autofree char *from = g_build_filename(output->folder, PRINT_OUTPUT_NAME, NULL);

    if (!g_file_test(from, G_FILE_TEST_EXISTS))
        return fail(error, FANFOLD_BAD_DATA, "there is nothing to print: the data makes no page");
    if (output->is_stream)
        return copy_to_stream(from, output->path, error);
    if (!output->replaces)
        return move_to_free_name(output, from, error);
    return rename(from, output->path) == 0 || fail_errno(error, "cannot write %s", output->path);
}

void print_output_clear(struct print_output *output)
{
    if (output->folder)
        io_remove_tree(output->folder);
    g_free(output->folder);
    g_free(output->path);
}
