/* AFP, with inline resources, page and form definitions, and line data among the fields.
 *
 * The input is attributes, a zero byte, and records with MARK between them. The length in each
 * structured field is mended, so that a field can grow or shrink and still be read. */
#include "tests/fuzz/pages.h"

#define MARK "\xFF<>\xFF"

static GBytes *mend_length(const uint8_t *data, size_t size)
{
    uint8_t *record = g_memdup2(data, size);

    /* A length of 0 asks for it. Others stay, right or wrong. */
    if (size >= 3 && record[0] == 0x5A && record[1] == 0 && record[2] == 0) {
        record[1] = (uint8_t)((size - 1) >> 8);
        record[2] = (uint8_t)(size - 1);
    }
    return g_bytes_new_take(record, size);
}

void fuzz_one(struct bytes input)
{
    g_autoptr(FanfoldAttrs) attrs = fuzz_take_attrs(&input);
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    const uint8_t *mark;

    while ((mark = memmem(input.data, input.size, MARK, strlen(MARK)))) {
        const size_t size = (size_t)(mark - input.data);

        g_ptr_array_add(records, mend_length(input.data, size));
        input = (struct bytes){mark + strlen(MARK), input.size - size - strlen(MARK)};
    }
    dataset_format(&(struct dataset){records, attrs}, NULL);
}
