/* A hot folder's side file. The input is the file. */
#include "lib/io.h"
#include "spool/net/hotfolder-side.h"
#include "tests/fuzz/fuzz.h"

void fuzz_one(struct bytes input)
{
    autoclose int fd = fuzz_file(input.data, input.size);
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    g_autofree char *guess = NULL;
    g_autoptr(GError) error = NULL;

    g_assert_true(hotfolder_read_side_file(fd, "file.attrs", attrs, &guess, &error) == !error);
    fuzz_check_attrs(attrs);
}
