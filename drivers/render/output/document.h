/* A document: a run of pages in a printer's language, in a nameless file. */
#pragma once

#include "drivers/render/output/ticket.h"
#include "lib/error.h"

#include <stdio.h>

typedef struct document Document;

struct language {
    const char *name;       /* as PJL has it, if it does */
    const char *media_type; /* as IPP has it */
    bool (*write)(struct document *document, GError **error);
};

/* A plugin links only those that it names. */
extern const struct language language_pdf, language_pwg_raster, language_apple_raster,
    language_postscript, language_pcl, language_text;

struct document {
    struct ticket ticket;
    GPtrArray *pages;   /* the caller's */
    const char *folder; /* for scratch files */
    FILE *out;
    off_t size;
    GArray *page_ends;   /* of off_t; empty in a language that cannot stop after any page */
    GPtrArray *warnings; /* sentences for the owner */
    const int *stop;
};

/* The pages and the ticket's texts must outlast the document. When another thread sets `*stop`,
 * this soon fails with FANFOLD_CANCELLED. */
struct document *document_new(const struct ticket *ticket, GPtrArray *pages, const char *folder,
                              const int *stop, GError **error);
void document_free(struct document *document);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Document, document_free)

/* Fills `buffer` with the bytes from `offset` on. */
bool document_read(const struct document *document, off_t offset, void *buffer, size_t size,
                   GError **error);

/* The pages that end at or before `offset`. */
unsigned document_pages_before(const struct document *document, off_t offset);

/* The first place, at or after `offset`, where the printer holds no part of a page. */
off_t document_next_break(const struct document *document, off_t offset);

/* ---- For languages ---- */

/* False if the document is no longer wanted. */
bool document_go_on(const struct document *document, GError **error);

void document_end_page(struct document *document);

/* A descriptor of the pages as a PDF, each fitted to the ticket's medium; or -1. */
int document_to_pdf(struct document *document, GError **error);
