/* Bookmarks. Each is written as soon as the next at its level is known. */
#include "drivers/render/outline.h"

#include "drivers/render/syntax.h"

#include <stdlib.h>

#define MOST_LEVELS 16

struct bookmark {
    unsigned number, page, previous;
    unsigned first, last, children;
    char *title;
};

struct pdf_outline {
    struct bookmark path[1 + MOST_LEVELS]; /* from the root to the latest */
    unsigned depth, count;
};

struct pdf_outline *pdf_outline_new(void)
{
    struct pdf_outline *outline = g_new0(struct pdf_outline, 1);

    outline->path[0].number = PDF_OUTLINES;
    return outline;
}

void pdf_outline_free(struct pdf_outline *outline)
{
    for (unsigned i = 1; i <= outline->depth; i++)
        g_free(outline->path[i].title);
    g_free(outline);
}

static void write_bookmark(struct pdf_file *file, const struct bookmark *bookmark, unsigned parent,
                           unsigned next)
{
    g_autoptr(GString) links = g_string_new(NULL);

    if (bookmark->previous)
        pdf_format(links, "/Prev %R", bookmark->previous);
    if (next)
        pdf_format(links, "/Next %R", next);
    /* A negative count shows it closed. */
    if (bookmark->children)
        pdf_format(links, "/First %R/Last %R/Count -%u", bookmark->first, bookmark->last,
                   bookmark->children);
    pdf_file_object(file, bookmark->number, "<</Title%t/Parent %R/Dest[%R/Fit]%s>>",
                    bookmark->title, parent, bookmark->page, links->str);
}

/* Ends the bookmarks at `level` and below. With no `file` they were written before. */
static void close_level(struct pdf_outline *outline, struct pdf_file *file, unsigned level,
                        unsigned next)
{
    for (; outline->depth > level; outline->depth--) {
        struct bookmark *bookmark = &outline->path[outline->depth];

        if (file)
            write_bookmark(file, bookmark, bookmark[-1].number,
                           outline->depth == level + 1 ? next : 0);
        g_free(bookmark->title);
    }
}

static void add(struct pdf_outline *outline, struct pdf_file *file, unsigned number, unsigned level,
                unsigned page, const char *title)
{
    close_level(outline, file, MIN(level, MOST_LEVELS - 1), number);

    struct bookmark *parent = &outline->path[outline->depth++];
    parent[1] = (struct bookmark){
        .number = number, .page = page, .previous = parent->last, .title = g_strdup(title)};
    if (parent->children++ == 0)
        parent->first = number;
    parent->last = number;
    outline->count++;
}

void pdf_outline_add(struct pdf_outline *outline, struct pdf_file *file, unsigned level,
                     unsigned page, const char *title)
{
    const unsigned number = pdf_file_reserve(file);
    g_autofree char *note = g_strdup_printf("%u %u %s", level, page, title);

    pdf_file_note(file, PDF_NOTE_BOOKMARK, number, note);
    add(outline, file, number, level, page, title);
}

void pdf_outline_recall(struct pdf_outline *outline, unsigned number, const char *note)
{
    char *rest;
    const unsigned level = strtoul(note, &rest, 10);
    const unsigned page = strtoul(rest, &rest, 10);

    add(outline, NULL, number, level, page, rest + (*rest == ' '));
}

unsigned pdf_outline_count(const struct pdf_outline *outline)
{
    return outline->count;
}

void pdf_outline_finish(struct pdf_outline *outline, struct pdf_file *file)
{
    const struct bookmark *root = outline->path;

    close_level(outline, file, 0, 0);
    if (root->children)
        pdf_file_object(file, PDF_OUTLINES, "<</Type/Outlines/First %R/Last %R/Count %u>>",
                        root->first, root->last, root->children);
    else
        pdf_file_object(file, PDF_OUTLINES, "<</Type/Outlines>>");
}
