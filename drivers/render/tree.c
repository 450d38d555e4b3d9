/* The page tree: a root, and under it a branch for every few hundred pages. */
#include "drivers/render/tree.h"

#include "drivers/render/syntax.h"

struct pdf_tree {
    struct pdf_file *file;
    uint64_t pages;
    GString *branches;
    GString *layout, *next_layout; /* the size and resources of the latest page, and the coming */

    /* The last branch, and the two halves of its object stream. */
    unsigned branch, count;
    GString *kids, *index, *objects;
};

struct pdf_tree *pdf_tree_new(struct pdf_file *file)
{
    struct pdf_tree *tree = g_new(struct pdf_tree, 1);

    *tree = (struct pdf_tree){.file = file,
                              .branches = g_string_new(NULL),
                              .layout = g_string_new(NULL),
                              .next_layout = g_string_new(NULL),
                              .kids = g_string_new(NULL),
                              .index = g_string_new(NULL),
                              .objects = g_string_new(NULL)};
    return tree;
}

void pdf_tree_free(struct pdf_tree *tree)
{
    g_string_free(tree->branches, TRUE);
    g_string_free(tree->layout, TRUE);
    g_string_free(tree->next_layout, TRUE);
    g_string_free(tree->kids, TRUE);
    g_string_free(tree->index, TRUE);
    g_string_free(tree->objects, TRUE);
    g_free(tree);
}

static void write_branch(struct pdf_tree *tree)
{
    g_autofree char *entries =
        g_strdup_printf("/Type/ObjStm/N %u/First %zu", tree->count, tree->index->len);

    pdf_put(tree->index, tree->objects->str);
    pdf_file_stream(tree->file, PDF_STREAM_OF(tree->branch), entries, tree->index->str,
                    tree->index->len);
    pdf_file_object(tree->file, tree->branch, "<</Type/Pages/Parent %R/Count %u/Kids[%s]>>",
                    PDF_PAGES, tree->count, tree->kids->str);
}

void pdf_tree_recall_branch(struct pdf_tree *tree, unsigned branch)
{
    pdf_format(tree->branches, "%R ", branch);
    tree->branch = branch;
    tree->count = 0;
    g_string_truncate(tree->kids, 0);
    g_string_truncate(tree->index, 0);
    g_string_truncate(tree->objects, 0);
}

void pdf_tree_recall_layout(struct pdf_tree *tree, const char *note)
{
    g_string_assign(tree->layout, note);
}

/* The second of two new numbers. */
static unsigned reserve_pair(struct pdf_file *file)
{
    pdf_file_reserve(file);
    return pdf_file_reserve(file);
}

unsigned pdf_tree_prepare(struct pdf_tree *tree, double width, double height, unsigned resources)
{
    if (tree->pages % PDF_BRANCH_PAGES == 0) {
        if (tree->pages > 0)
            write_branch(tree);
        pdf_tree_recall_branch(tree, reserve_pair(tree->file));
        pdf_file_note(tree->file, PDF_NOTE_BRANCH, tree->branch, "");
    }

    g_string_truncate(tree->next_layout, 0);
    pdf_format(tree->next_layout, "/MediaBox[0 0 %f %f]/Resources %R", width, height, resources);
    if (!g_string_equal(tree->layout, tree->next_layout)) {
        pdf_tree_recall_layout(tree, tree->next_layout->str);
        pdf_file_note(tree->file, PDF_NOTE_LAYOUT, 0, tree->layout->str);
    }
    return reserve_pair(tree->file);
}

void pdf_tree_add(struct pdf_tree *tree, unsigned contents)
{
    pdf_format(tree->kids, "%R ", PDF_PAGE_OF(contents));
    pdf_format(tree->index, "%u %u ", PDF_PAGE_OF(contents), (unsigned)tree->objects->len);
    pdf_format(tree->objects, "<</Type/Page/Parent %R%s/Contents %R>>\n", tree->branch,
               tree->layout->str, contents);
    tree->count++;
    tree->pages++;
}

uint64_t pdf_tree_pages(const struct pdf_tree *tree)
{
    return tree->pages;
}

void pdf_tree_finish(struct pdf_tree *tree)
{
    write_branch(tree);
    pdf_file_object(tree->file, PDF_PAGES, "<</Type/Pages/Count %u/Kids[%s]>>",
                    (unsigned)tree->pages, tree->branches->str);
}
