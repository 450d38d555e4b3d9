/* Makes a document: its file, its PJL frame, and the PDF that most languages start from. */
#include "drivers/render/output/document.h"

#include "drivers/render/output/pjl.h"
#include "drivers/render/pdf.h"
#include "lib/io.h"

#define COPY_SIZE 65536

static bool open_output(struct document *document, GError **error)
{
    autoclose int fd = io_scratch_file(document->folder, error);

    if (fd < 0)
        return false;
    document->out = fdopen(fd, "w");
    if (!document->out)
        return fail_errno(error, "cannot make a work file in %s", document->folder);
    fd = -1;
    return true;
}

static bool flush_output(struct document *document, GError **error)
{
    if (fflush(document->out) != 0 || ferror(document->out))
        return fail_errno(error, "cannot write a work file in %s", document->folder);
    document->size = ftello(document->out);
    return true;
}

static bool write_document(struct document *document, GError **error)
{
    const struct ticket *ticket = &document->ticket;

    if (ticket->dialect.pjl)
        pjl_begin_job(document->out, ticket, ticket->dialect.language->name);
    if (!ticket->dialect.language->write(document, error))
        return false;
    if (ticket->dialect.pjl)
        fputs(PJL_END_OF_JOB, document->out);
    return flush_output(document, error);
}

struct document *document_new(const struct ticket *ticket, GPtrArray *pages, const char *folder,
                              const int *stop, GError **error)
{
    g_autoptr(Document) document = g_new(struct document, 1);

    *document = (struct document){
        .ticket = *ticket,
        .pages = pages,
        .folder = folder,
        .page_ends = g_array_new(false, false, sizeof(off_t)),
        .warnings = g_ptr_array_new_with_free_func(g_free),
        .stop = stop,
    };
    if (!open_output(document, error) || !write_document(document, error))
        return NULL;
    return g_steal_pointer(&document);
}

void document_free(struct document *document)
{
    if (document->out)
        (void)fclose(document->out);
    g_array_unref(document->page_ends);
    g_ptr_array_unref(document->warnings);
    g_free(document);
}

bool document_read(const struct document *document, off_t offset, void *buffer, size_t size,
                   GError **error)
{
    if (io_read_at(fileno(document->out), buffer, size, offset) != (ssize_t)size)
        return fail_errno(error, "cannot read a work file in %s", document->folder);
    return true;
}

unsigned document_pages_before(const struct document *document, off_t offset)
{
    const GArray *ends = document->page_ends;
    unsigned pages = 0;

    while (pages < ends->len && g_array_index(ends, off_t, pages) <= offset)
        pages++;
    if (document->ticket.duplex != FANFOLD_SIMPLEX && pages < ends->len)
        pages -= pages % 2;
    return pages;
}

off_t document_next_break(const struct document *document, off_t offset)
{
    const GArray *ends = document->page_ends;
    unsigned sides = document->ticket.duplex == FANFOLD_SIMPLEX ? 1 : 2;

    if (offset == 0)
        return 0;
    for (unsigned page = sides; page < ends->len; page += sides)
        if (g_array_index(ends, off_t, page - 1) >= offset)
            return g_array_index(ends, off_t, page - 1);
    return document->size;
}

bool document_go_on(const struct document *document, GError **error)
{
    if (g_atomic_int_get(document->stop))
        return fail(error, FANFOLD_CANCELLED, "the pages are no longer wanted");
    return true;
}

void document_end_page(struct document *document)
{
    off_t end = ftello(document->out);

    g_array_append_val(document->page_ends, end);
}

static bool add_pages(struct document *document, struct pdf *pdf, GError **error)
{
    const struct medium *medium = &document->ticket.medium;
    const struct pdf_sheet sheet = {
        .width = medium_points(medium->width),
        .height = medium_points(medium->height),
        .left = medium_points(medium->left),
        .top = medium_points(medium->top),
        .right = medium_points(medium->right),
        .bottom = medium_points(medium->bottom),
        .shrink_only = true,
    };

    for (unsigned i = 0; i < document->pages->len; i++)
        if (!document_go_on(document, error) ||
            !pdf_add_page(pdf, document->pages->pdata[i], &sheet, NULL, error))
            return false;
    if (!pdf_finish(pdf, error))
        return false;

    char *missing = pdf_missing_characters(pdf);
    if (missing)
        g_ptr_array_add(document->warnings, missing);
    return true;
}

int document_to_pdf(struct document *document, GError **error)
{
    autoclose int fd = io_scratch_file(document->folder, error);

    if (fd < 0)
        return -1;

    const struct pdf_info info = {.title = document->ticket.title,
                                  .author = document->ticket.owner};
    struct pdf *pdf = pdf_new(fd, &info);
    bool done = add_pages(document, pdf, error);

    pdf_free(pdf);
    return done ? g_steal_fd(&fd) : -1;
}

static bool write_pdf(struct document *document, GError **error)
{
    autoclose int fd = document_to_pdf(document, error);
    g_autofree char *buffer = g_malloc(COPY_SIZE);
    ssize_t size;

    if (fd < 0)
        return false;
    for (off_t at = 0; (size = io_read_at(fd, buffer, COPY_SIZE, at)) > 0; at += size)
        fwrite(buffer, 1, size, document->out);
    if (size < 0)
        return fail_errno(error, "cannot read a work file in %s", document->folder);
    return true;
}

const struct language language_pdf = {"PDF", "application/pdf", write_pdf};
