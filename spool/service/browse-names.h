/* Which data sets a request to browse names. */
#pragma once

#include "spool/queue/datasets.h"

#include <fanfold/browse.h>

enum joining {
    JOIN_NOTHING,
    JOIN_SEGMENTS, /* the later segments of the first */
    JOIN_DDNAME,   /* all with the first's DDNAME */
    JOIN_SYSOUT,   /* all the job's */
    JOIN_SYSLOG,
};

typedef struct view {
    enum joining joining;
    struct job *job;       /* NULL for SYSLOG */
    struct dataset *first; /* NULL for SYSLOG, and for all SYSOUT */
    size_t others;         /* further data sets that the name matches */
} View;

/* It checks no access. */
bool view_find(struct spool *spool, const struct fanfold_browse_request *request, struct view *view,
               GError **error);
void view_clear(struct view *view);

/* Its data sets as they are now, in order. `*grows` is whether more may come. */
GPtrArray *view_datasets(struct spool *spool, const struct view *view, bool *grows, GError **error);
