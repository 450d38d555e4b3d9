/* FCBs, trains, character tables, copy modifications, block letters and font maps.
 *
 * The input is attributes, a zero byte, the name of one of `files`, a zero byte and its content. */
#include "tests/fuzz/pages.h"

#include <fanfold/format.h>
#include <unistd.h>

static const char *const files[] = {"x.fcb", "x.ucs", "x.chars", "x.copymod", "x.letters",
                                    "FCB2X", "FCB3X", "MOD1X",   "x.fontmap", NULL};
static const char listing[] = "1TITLE\n Body 123\n+____\n2TWO\nCTWELVE\n-END\n";

static void make_separator(const struct fanfold_attrs *attrs,
                           const struct fanfold_attrs *parameters)
{
    static const struct fsi_separator_data job = {
        "JOB@1", "JOB00001", "PRT1", "1", "LOCAL", "", "", "", "", "", "A", "", "", "",
    };
    const struct fsi_dataset dataset = {.attrs = attrs, .separator = &job};
    const struct fanfold_separator header = {FANFOLD_SEPARATOR_JOB_HEADER, &dataset, parameters};
    struct fanfold_page *page;

    if (fanfold_format_auto()->separator(&header, 0, &page) == FANFOLD_OK)
        fanfold_pool_unref(page->pool);
}

void fuzz_one(struct bytes input)
{
    g_autoptr(FanfoldAttrs) given = fuzz_take_attrs(&input);
    g_autofree char *name = fuzz_take_text(&input);

    if (!given || !g_strv_contains(files, name))
        return;

    g_autofree char *path = g_build_filename(fuzz_folder(), name, NULL);
    g_autoptr(FanfoldAttrs) parameters = fanfold_attrs_new();
    g_autoptr(Dataset) dataset =
        dataset_cut((struct bytes){(const uint8_t *)listing, strlen(listing)}, given, 100);

    g_assert_true(g_file_set_contents_full(path, (const char *)input.data, (gssize)input.size,
                                           G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    fanfold_attrs_set_plain(parameters, "RESOURCES", fuzz_folder());
    dataset_format(dataset, parameters);
    if (g_str_has_suffix(name, ".letters"))
        make_separator(given, parameters);
    unlink(path);
}
