/* Bookmarks. Each is written as soon as the next at its level is known. */
#pragma once

#include "drivers/render/file.h"

struct pdf_outline;

struct pdf_outline *pdf_outline_new(void);
void pdf_outline_free(struct pdf_outline *outline);

/* Level 0 is the outermost. A level that has no parent moves up to where it has one. */
void pdf_outline_add(struct pdf_outline *outline, struct pdf_file *file, unsigned level,
                     unsigned page, const char *title);

/* For PDF_NOTE_BOOKMARK. */
void pdf_outline_recall(struct pdf_outline *outline, unsigned number, const char *note);

/* How many bookmarks there are. */
unsigned pdf_outline_count(const struct pdf_outline *outline);

void pdf_outline_finish(struct pdf_outline *outline, struct pdf_file *file);
