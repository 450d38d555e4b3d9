/* The page tree: a root, and under it a branch for every few hundred pages. */
#include "drivers/render/tree.h"

#include "drivers/render/syntax.h"

void pdf_tree_clear(struct pdf_tree *tree)
{
    g_clear_pointer(&tree->branches, g_array_unref);
}

static char *references(const unsigned *numbers, unsigned count)
{
    GString *out = g_string_new(NULL);

    for (unsigned i = 0; i < count; i++)
        pdf_format(out, i ? " %R" : "%R", numbers[i]);
    return g_string_free(out, FALSE);
}

static unsigned last_branch(const struct pdf_tree *tree)
{
    return g_array_index(tree->branches, unsigned, tree->branches->len - 1);
}

static void write_branch(const struct pdf_tree *tree, struct pdf_file *file)
{
    g_autofree char *kids = references(tree->leaves, tree->leaf_count);

    pdf_file_object(file, last_branch(tree), "<</Type/Pages/Parent %R/Count %u/Kids[%s]>>",
                    PDF_PAGES, tree->leaf_count, kids);
}

void pdf_tree_recall(struct pdf_tree *tree, unsigned branch)
{
    if (!tree->branches)
        tree->branches = g_array_new(FALSE, FALSE, sizeof(unsigned));
    g_array_append_val(tree->branches, branch);
    tree->leaf_count = 0;
}

unsigned pdf_tree_parent(struct pdf_tree *tree, struct pdf_file *file)
{
    if (tree->pages % PDF_BRANCH_PAGES == 0) {
        if (tree->pages > 0)
            write_branch(tree, file);
        pdf_tree_recall(tree, pdf_file_reserve(file));
        pdf_file_note(file, PDF_NOTE_BRANCH, last_branch(tree), "");
    }
    return last_branch(tree);
}

void pdf_tree_add(struct pdf_tree *tree, unsigned page)
{
    g_return_if_fail(tree->leaf_count < PDF_BRANCH_PAGES);
    tree->leaves[tree->leaf_count++] = page;
    tree->pages++;
}

void pdf_tree_finish(struct pdf_tree *tree, struct pdf_file *file)
{
    g_autofree char *kids = references((void *)tree->branches->data, tree->branches->len);

    write_branch(tree, file);
    pdf_file_object(file, PDF_PAGES, "<</Type/Pages/Count %u/Kids[%s]>>", (unsigned)tree->pages,
                    kids);
}
