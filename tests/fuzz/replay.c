/* Stands in for libFuzzer: gives a target each file that is named. */
#include "tests/fuzz/fuzz.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        g_autofree char *text = NULL;
        size_t size;

        fprintf(stderr, "%s\n", argv[i]);
        g_assert_true(g_file_get_contents(argv[i], &text, &size, NULL));

        /* With no zero byte after it, which would hide a read past the end. */
        g_autofree uint8_t *data = memcpy(g_malloc(MAX(size, 1)), text, size);
        LLVMFuzzerTestOneInput(data, size);
    }
    return 0;
}
