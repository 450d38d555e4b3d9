#include "tests/fuzz/fuzz.h"

#include "lib/io.h"

#include <stdlib.h>
#include <sys/mman.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    fuzz_one((struct bytes){data, size});
    return 0;
}

char *fuzz_take_text(struct bytes *input)
{
    const size_t length = strnlen((const char *)input->data, input->size);
    const size_t taken = MIN(length + 1, input->size);
    char *text = g_strndup((const char *)input->data, length);

    *input = (struct bytes){input->data + taken, input->size - taken};
    return text;
}

struct fanfold_attrs *fuzz_take_attrs(struct bytes *input)
{
    g_autofree char *text = fuzz_take_text(input);
    g_autoptr(GError) error = NULL;

    return attrs_from_text(text, &error);
}

void fuzz_check_attrs(const struct fanfold_attrs *attrs)
{
    g_autofree char *text = attrs_to_text(attrs);
    g_autoptr(GError) error = NULL;
    g_autoptr(FanfoldAttrs) stored = attrs_from_text(text, &error);

    g_assert_no_error(error);

    g_autofree char *again = attrs_to_text(stored);
    g_assert_cmpstr(again, ==, text);
}

void fuzz_touch(const void *data, size_t size)
{
    /* Volatile, or the compiler would leave the copy out. */
    void *volatile copy = g_memdup2(data, size);

    g_free(copy);
}

int fuzz_file(const void *data, size_t size)
{
    const int fd = memfd_create("fuzz", MFD_CLOEXEC);

    g_assert_true(fd >= 0 && io_write_at(fd, data, size, 0));
    return fd;
}

static char *folder;

static void remove_folder(void)
{
    io_remove_tree(folder);
}

const char *fuzz_folder(void)
{
    if (!folder) {
        folder = g_dir_make_tmp("fanfold-fuzz-XXXXXX", NULL);
        g_assert_true(folder && atexit(remove_folder) == 0);
    }
    return folder;
}
