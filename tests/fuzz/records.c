/* Record formats and line data. The input is attributes, a zero byte and a file. */
#include "tests/fuzz/pages.h"

void fuzz_one(struct bytes input)
{
    g_autoptr(FanfoldAttrs) given = fuzz_take_attrs(&input);

    if (!given)
        return;

    g_autoptr(Dataset) whole = dataset_cut(input, given, input.size);
    g_autoptr(Dataset) pieces = dataset_cut(input, given, 1 + input.size % 13);

    /* The result does not depend on how the bytes are cut. */
    g_assert_true(!whole->attrs == !pieces->attrs);
    if (!whole->attrs)
        return;

    g_autofree char *found = attrs_to_text(whole->attrs);
    g_autofree char *found_in_pieces = attrs_to_text(pieces->attrs);
    g_assert_cmpstr(found, ==, found_in_pieces);
    if (attrs_is(whole->attrs, "DATATYPE", "PDF"))
        return;
    g_assert_cmpuint(whole->records->len, ==, pieces->records->len);
    for (unsigned i = 0; i < whole->records->len; i++)
        g_assert_true(g_bytes_equal(whole->records->pdata[i], pieces->records->pdata[i]));
    dataset_format(whole, NULL);
}
