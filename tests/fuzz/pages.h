/* The way of a file through the product: cut into records, and formatted. */
#pragma once

#include "tests/fuzz/fuzz.h"

typedef struct dataset {
    GPtrArray *records;          /* GBytes */
    struct fanfold_attrs *attrs; /* NULL if the file was refused */
} Dataset;

/* Gives the bytes to lib/input in pieces of that size. */
struct dataset *dataset_cut(struct bytes file, const struct fanfold_attrs *given, size_t piece);
void dataset_free(struct dataset *dataset);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dataset, dataset_free)

/* Makes its first pages, checks each against page.h, and starts again from the last. */
void dataset_format(const struct dataset *dataset, const struct fanfold_attrs *parameters);
