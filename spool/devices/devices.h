/* The printers, as the rest of the server sees them. */
#pragma once

#include "spool/queue/groups.h"

extern const struct server_part devices_part;

/* Texts that do not apply are NULL. */
struct printer_view {
    char *name, *driver, *classes, *forms;
    char **routes; /* ROUTECDE */
    const char
        *state;   /* DRAINED, STARTING, INACTIVE, ACTIVE, HALTED, SETUP, INTERVENTION, DRAINING */
    char *reason; /* what it waits for, or why it stopped */
    char *job_id, *job_name, *owner;
    uint64_t page;  /* at the observation point; 0 if there is none */
    uint64_t pages; /* about how many the data set there has */
    unsigned copy, pages_in_path;
    int fss_pid; /* 0 if none runs */
};

/* An array of struct printer_view. It waits a moment for busy printers to answer QUERY, so it is
 * not for the main loop. */
GPtrArray *devices_list(struct devices *devices);

/* Why no printer will select this group, which is ready; NULL if one will. From any thread. */
char *devices_explain(struct devices *devices, const struct group *group);

/* What shapes the pages of the printer that has a group, or would select it once it is ready. */
typedef struct foreseen_printer {
    char *name, *driver;
    char *emulate; /* its parameter EMULATE, or NULL */
    char *space;
    struct fanfold_attrs *defaults;
} ForeseenPrinter;

/* NULL if no printer would, even if it were started. From any thread. */
struct foreseen_printer *devices_foresee(struct devices *devices, const struct group *group);
void foreseen_printer_free(struct foreseen_printer *printer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ForeseenPrinter, foreseen_printer_free)

/* See trace.h. */
struct tracer *devices_tracer(struct devices *devices);
