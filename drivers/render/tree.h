/* The page tree: a root, and under it a branch for every few hundred pages. */
#pragma once

#include "drivers/render/file.h"

#define PDF_BRANCH_PAGES 256

/* All zero when empty. */
struct pdf_tree {
    uint64_t pages;
    GArray *branches;
    unsigned leaves[PDF_BRANCH_PAGES]; /* of the last branch */
    unsigned leaf_count;
};

void pdf_tree_clear(struct pdf_tree *tree);

/* The parent of the coming page, which pdf_tree_add must then add. */
unsigned pdf_tree_parent(struct pdf_tree *tree, struct pdf_file *file);
void pdf_tree_add(struct pdf_tree *tree, unsigned page);

/* For PDF_NOTE_BRANCH. */
void pdf_tree_recall(struct pdf_tree *tree, unsigned branch);

void pdf_tree_finish(struct pdf_tree *tree, struct pdf_file *file);
