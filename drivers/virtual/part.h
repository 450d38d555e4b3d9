/* A group's PDF while it is written: a hidden file in the output folder, named by the group's
 * token and locked by its writer. It takes its real name only when it is whole and on disk. */
#pragma once

#include "drivers/render/pdf.h"

#include <fanfold/driver.h>

/* Where a printer keeps its files. */
struct part_home {
    const char *folder; /* OUTDIR */
    const char *state;  /* STATEDIR, which also tells its part files from other printers' */
    bool syncs;
};

struct part {
    struct part_home home;
    char *token, *path;
    char *name; /* see names_fill */
    int fd;
    struct pdf *pdf;
    uint64_t earlier; /* the group's pages that are in files closed as orphans */
    bool is_listed;   /* its folder entry is on disk */
    bool is_named;    /* it has left `path` for its real name */
};

/* Starts the group's file afresh. */
struct part *part_begin(const struct part_home *home, const char *template,
                        const struct fanfold_group *group, GError **error);

/* Goes on after the group's first `pages` pages. FANFOLD_NOT_FOUND if it has been published. */
struct part *part_restore(const struct part_home *home, const char *template,
                          const struct fanfold_group *group, uint64_t pages, GError **error);

/* The group's pages so far. */
uint64_t part_pages(const struct part *part);

/* Fails with `code` if the file is no longer under its name. */
bool part_check(const struct part *part, enum fanfold_result code, GError **error);

/* Makes what has been written durable. Another thread may add pages meanwhile. */
bool part_sync(struct part *part, GError **error);

/* Finishes the PDF and gives it a name that no file has. One with no pages is removed. */
bool part_publish(struct part *part, struct fanfold_printer *printer,
                  const struct fanfold_group *group, GError **error);

/* Leaves the file as it is. */
void part_free(struct part *part);

/* Publishes as incomplete each of this printer's part files that nobody is writing. If such a
 * group comes back after all, it goes on in a new file from the page after. */
void part_close_orphans(const struct part_home *home, struct fanfold_printer *printer);
