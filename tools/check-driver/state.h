/* The state of one case. The first fault that is found is kept, and from then on every call
 * does nothing, so a case needs no error paths. */
#pragma once

#include "lib/link.h"

#include <fanfold/fsi.h>
#include <fanfold/page.h>
#include <gio/gio.h>

#define JES_CHECKPOINT_PAGES 2
#define JES_MOST_DATASETS 8

/* What every case shares. */
struct trial {
    const char *driver; /* its path */
    const struct fanfold_attrs *parameters;
    bool has_outdir;
    const char *read_back; /* where the printer itself leaves what it gets, or NULL */
    bool halts_early;      /* the printer shows no page before it has printed them all */
    int timeout;           /* seconds */
};

enum dataset_state {
    DATASET_READY,
    DATASET_OUT,
    DATASET_DONE,
    DATASET_HELD
};

struct dataset {
    struct fsi_dataset shown;
    unsigned group;
    unsigned pages, copies;
    bool separators;
    int fd;
    enum dataset_state state;
    struct fsi_checkpoint *checkpoint;
    unsigned run;       /* goes up when its group is to print afresh */
    uint64_t fetched;   /* the last record that GETREC has given */
    bool may_end_early; /* an order has told it to */
    bool observed;
    unsigned releases;
    uint32_t release_flags; /* of the first */
    uint64_t released_pages;
};

/* What jes_await can wait for, and where jes->crash_at can strike. */
enum moment {
    MOMENT_NONE,
    MOMENT_SELECTED, /* GETDS has been given a data set */
    MOMENT_OBSERVED,
    MOMENT_CHECKPOINT,      /* one with pages in it has been stored */
    MOMENT_LAST_CHECKPOINT, /* one for the last page has come, and is not stored */
    MOMENT_RELEASE,         /* a RELDS has come, and is not stored */
    MOMENT_LAST_RELEASE,    /* likewise, of the last data set there is */
    MOMENT_RELEASED,
    MOMENT_ALL_RELEASED,
    MOMENT_NO_WORK, /* GETDS has been answered with none */
};

struct jes {
    const struct trial *trial;
    char *outdir, *statedir, *token;
    unsigned padding; /* blank overprinted records on each page, to slow the printer down */
    struct fanfold_pool *pool;
    GHashTable *earlier; /* what `read_back` had before this case: see output_sizes */

    GSubprocess *process;
    struct link *link;
    uint32_t setup;
    struct dataset datasets[JES_MOST_DATASETS];
    unsigned count;
    unsigned selected; /* the group that is being handed out, or 0 */
    bool withholding;  /* GETDS finds no work */
    unsigned selections;
    bool owes_post;
    unsigned idle_calls; /* of GETDS, with no POST between */
    bool ordered;        /* an order is outstanding */
    const struct fsi_response *response;
    bool connected, fss_connected, needs_operator;
    unsigned moments; /* a bit for each that has come */
    enum moment crash_at;
    char *last_said; /* by the driver */

    char *fault;
    bool hung;     /* the fault is silence */
    bool too_fast; /* the job was over before the order arrived */
};

/* Each is false, with a fault, unless the condition holds and nothing has failed before. */
#define jes_fail(jes, ...) jes_note_fault(jes, g_strdup_printf(__VA_ARGS__))
#define jes_require(jes, condition, ...) ((condition) ? !(jes)->fault : jes_fail(jes, __VA_ARGS__))

static inline bool jes_note_fault(struct jes *jes, char *fault)
{
    if (jes->fault)
        g_free(fault);
    else
        jes->fault = fault;
    return false;
}
