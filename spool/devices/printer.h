/* The state that the files of this folder share. It belongs to the main loop, except where a
 * comment says otherwise. Printers and FSSs are never freed. */
#pragma once

#include "spool/devices/fss.h"
#include "spool/devices/settings.h"
#include "spool/devices/trace.h"
#include "spool/queue/selection.h"

struct devices {
    struct server *server;
    /* The main loop holds it to change `printers`, `paused`, or a printer's `settings` or
     * `wanted`; other threads hold it to read them. Nothing is called under it. */
    GMutex lock;
    GPtrArray *printers;
    GPtrArray *subsystems; /* struct fss */
    bool paused;           /* $P with no operand */
    bool stopping;
    guint record_retry;
    struct news *news;
    struct tracer *tracer;
    fsi_dataset_id last_dataset;

    GSource *wake;
    _Atomic unsigned reasons; /* enum wake_reason */
};

enum wake_reason {
    WAKE_WORK = 1 << 0,    /* output may have become selectable */
    WAKE_CHANGED = 1 << 1, /* a selected group may have been purged */
    WAKE_TRACE = 1 << 2,
};

/* A group, from its selection until it is given back. */
struct selection {
    struct group *group;
    struct job *job;
    GPtrArray *outputs; /* those that were not done when it was selected */
    bool continued;
    struct fanfold_attrs *override; /* the operator's, at set-up */

    fsi_dataset_id first_id, last_id; /* of the data sets handed out; 0 before the first */
    guint handed;                     /* of `outputs` */
    unsigned held;                    /* data sets whose release is not in the catalogue yet */
    bool closed;                      /* no more is handed out */
    bool doomed, unreadable;          /* either way, the FSA has to be told to give it back */
    bool interrupted;                 /* it has been */
    unsigned failed_opens;

    enum selection_end end;
    bool afresh; /* what it has printed no longer counts */
    char *reason;
    unsigned crashes;
};

/* How far a data set has been printed. */
struct progress {
    uint32_t copies, transmissions;
    uint64_t records, pages;
};

static inline bool progress_is_past(const struct progress *a, const struct progress *b)
{
    return a->transmissions != b->transmissions ? a->transmissions > b->transmissions
                                                : a->pages > b->pages;
}

/* A data set that the FSA holds. */
struct holding {
    fsi_dataset_id id;
    struct selection *selection;
    int64_t output; /* 0 for JESNEWS */
    struct dataset *dataset;
    struct fanfold_attrs *attrs;
    int64_t started;
    struct progress first, latest;
    uint64_t pages_printed, sheets_printed; /* by the latest checkpoint, if the FSA counts them */
    struct fsi_release release;             /* without its reason */
};

enum printer_phase {
    PRINTER_DOWN,
    PRINTER_CONNECTING,
    PRINTER_CONNECTED, /* the FSA runs and the device is stopped */
    PRINTER_RUNNING,
    PRINTER_STOPPED,
    PRINTER_DISCONNECTING,
};

enum setup_step {
    SETUP_NONE,
    SETUP_NEEDED,
    SETUP_RUNNING_OUT,
    SETUP_WAITING
};

/* The members of a printer that outlast the server. */
struct standing {
    bool drain_ordered;
    bool halted;
    int64_t repeat;
    struct setup mounted;
};

struct printer {
    struct devices *devices;
    char *name;
    uint16_t number;
    char *state_folder;
    struct settings *settings;

    bool drain_ordered;       /* by $P, and no $S since */
    struct standing recorded; /* as the catalogue has it */
    bool wanted;              /* started, and not drained since */
    bool recycle;             /* run out, stop and start again, before any new group */
    bool aborted;             /* the FSA is to stop at once */
    bool halted;
    bool drained; /* and the log has said so */
    enum printer_phase phase;
    struct fss *fss; /* which it last ran in, or NULL */
    unsigned failures;
    guint rest; /* no order of JES's own is given until this timer ends */
    char *reason;
    const char *announced; /* state */

    uint32_t can_mount; /* enum fsi_setup_flags */
    bool needs_intervention, not_responding;
    char *condition;
    struct fsi_response position; /* without its reason */

    GQueue orders;
    guint order_timer, heartbeat;
    uint64_t life; /* counts its FSAs, so that a late reply does not reach the wrong one */

    GQueue selections, holdings;
    GQueue releases; /* holdings that were given back, and are not in the catalogue yet */
    guint retry;
    bool starved; /* its last GETDS got nothing, so it waits for POST */
    bool pause_due, idle_told, failure_told;
    int64_t repeat; /* the group that $N named */

    struct setup mounted, needed;
    enum setup_step setup;
};

/* From any thread: has the main loop look at every printer. `reasons` may be 0. */
void devices_wake(struct devices *devices, unsigned reasons);

struct printer *printer_find(const struct devices *devices, const char *name);
struct spool *printer_spool(const struct printer *printer);
uint32_t printer_fsa(const struct printer *printer);
void printer_send(struct printer *printer, struct message *message);
void printer_want(struct printer *printer, bool wanted);

const char *printer_state(const struct printer *printer);
/* What it waits for, or why it stopped; or NULL. */
char *printer_reason(const struct printer *printer);

struct holding *printer_holding(const struct printer *printer, fsi_dataset_id dataset);
/* The group at the observation point, else the oldest that it has; or NULL. */
struct selection *printer_current(const struct printer *printer);

/* `selection` may be NULL. */
void printer_log(const struct printer *printer, const struct selection *selection,
                 enum fsi_severity severity, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* After a use of the catalogue, with its error or NULL. A run of failures is logged once. */
void printer_note_spool(struct printer *printer, const struct selection *selection,
                        const GError *error);

/* Holds back JES's own orders after a failure, for longer each time. */
void printer_rest(struct printer *printer);
/* The same for a moment only: the FSA has said "not yet", to let other orders in. */
void printer_pause(struct printer *printer);
void printer_end_rest(struct printer *printer);
