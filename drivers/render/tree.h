/* The page tree: a root, and under it a branch for every few hundred pages.
 *
 * A branch's page objects are nearly alike, so they go in one object stream, where each takes a
 * few bytes. Until then the file has only their content streams, each just before a seal. */
#pragma once

#include "drivers/render/file.h"

#define PDF_BRANCH_PAGES 256

/* So the numbers of what is not yet written follow from what is. */
#define PDF_PAGE_OF(contents) ((contents)-1)
#define PDF_STREAM_OF(branch) ((branch)-1)

struct pdf_tree;

struct pdf_tree *pdf_tree_new(struct pdf_file *file);
void pdf_tree_free(struct pdf_tree *tree);

/* Makes a place for a page, and returns the number that its content stream must have.
 * pdf_tree_add comes when that is written. */
unsigned pdf_tree_prepare(struct pdf_tree *tree, double width, double height, unsigned resources);
void pdf_tree_add(struct pdf_tree *tree, unsigned contents);

/* For PDF_NOTE_BRANCH and PDF_NOTE_LAYOUT. */
void pdf_tree_recall_branch(struct pdf_tree *tree, unsigned branch);
void pdf_tree_recall_layout(struct pdf_tree *tree, const char *note);

uint64_t pdf_tree_pages(const struct pdf_tree *tree);

void pdf_tree_finish(struct pdf_tree *tree);
