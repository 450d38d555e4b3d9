/* Writes pages as a PDF, one at a time, in memory that does not grow with their number.
 * A half-written file holds all that is needed to go on with it. One thread at a time may use
 * a writer. */
#pragma once

#include "lib/error.h"

#include <fanfold/page.h>

struct pdf;

/* UTF-8; any may be NULL. */
struct pdf_info {
    const char *title, *author, *subject;
    const char *label; /* the caller's own, which pdf_read_label gives back */
};

/* The paper that a page is turned, scaled and centred on. Lengths are points. */
struct pdf_sheet {
    float width, height;
    float left, top, right, bottom; /* margins, where nothing may print */
    bool shrink_only;               /* a small page keeps its size */
    bool upright;                   /* turn the sheet and not the page, as suits a screen */
};

/* `fd` is an empty file or memfd, open to read and write. It stays the caller's, and its offset
 * is not used. `info` may be NULL. */
struct pdf *pdf_new(int fd, const struct pdf_info *info);

/* Goes on with a file, finished or not, after the last of its first `most_pages` pages that is
 * sound. The rest is cut off. FANFOLD_DAMAGED if not even its head is sound. */
struct pdf *pdf_resume(int fd, uint64_t most_pages, GError **error);

/* The label of a half-written file, which is not changed; NULL if it has none. Free it. */
char *pdf_read_label(int fd);

void pdf_free(struct pdf *pdf);

/* With no `sheet`, the page keeps its own size. A `bookmark` begins a new outermost section, and
 * the page's own bookmarks go under the latest. The page is not needed after the call.
 * After FANFOLD_BAD_DATA (an image that cannot be read) the page is left out and the writer is
 * sound. After any other failure, here or below, it can only be freed. */
bool pdf_add_page(struct pdf *pdf, const struct fanfold_page *page, const struct pdf_sheet *sheet,
                  const char *bookmark, GError **error);

/* Pages are compressed on other threads, and reach the file later. This waits for them all. */
bool pdf_flush(struct pdf *pdf, GError **error);

uint64_t pdf_pages_added(const struct pdf *pdf);

/* Makes the file a whole PDF, which needs at least one page. It does not sync. */
bool pdf_finish(struct pdf *pdf, GError **error);

/* A sentence about the characters that no installed font has, or NULL. Free it. */
char *pdf_missing_characters(const struct pdf *pdf);
