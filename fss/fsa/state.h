/* The stock FSA's state. Only its own thread touches it, apart from the inbox.
 *
 * A page is known by its position, from which it can be made again at any time. Until it is
 * stacked it has a `struct side` in one of three queues, oldest first:
 *
 *     planned -> put_page -> buffer -> observation point -> path -> stacker
 *
 * A clear or a jam moves sides back to `planned`. A reposition discards those, and changes where
 * the last side that is left leads. So whatever is stacked, its last side says how to go on, and
 * that is all that a checkpoint needs. */
#pragma once

#include "fss/fsa/inbox.h"

#define MOST_COPY_GROUPS 8
#define MOST_GROUPS 256 /* held at once */

/* What a data set prints, in order. Each transmission starts again at PHASE_DATASET_HEADER. */
enum phase {
    PHASE_JOB_HEADER,
    PHASE_NOTE,
    PHASE_DATASET_HEADER,
    PHASE_BODY,
    PHASE_TRAILER,
    PHASE_END,
};

/* A place between two pages. Checkpoints hold it as it is: see CHECKPOINT_PRODUCT. */
struct position {
    uint64_t page;         /* pages of this transmission that lie behind */
    uint64_t record;       /* about how many records do */
    uint16_t transmission; /* from 0 */
    uint16_t copies;       /* printed by earlier transmissions */
    uint16_t index;        /* pages of this phase's separator that lie behind */
    uint16_t note;         /* the message to print in PHASE_NOTE, from 1; or 0 */
    uint8_t phase;
    bool over;    /* no more of the body is to print */
    bool cut;     /* the group has been cut short, and the work's verdict says why */
    bool trailer; /* if cut: a trailer is to print */
    bool jumped;  /* the next page starts a sheet, whatever went before */
};

/* A restart point of the formatter's. With no bytes, the start of the data set. */
struct mark {
    uint64_t page, record;
    uint16_t spacing; /* that applies from here on */
    uint16_t size;
    uint8_t bytes[FANFOLD_MOST_RESTART_BYTES];
};

struct interval {
    enum fsi_checkpoint_mode mode;
    uint32_t length;
};

struct tally {
    uint64_t pages, sheets;
};

/* A data set that the FSA holds. */
struct work {
    struct group *group;
    const struct fsi_dataset *dataset;
    struct position first;        /* where this selection took it up */
    struct position next;         /* of the next page to plan */
    struct position stacked;      /* after the last page in the stacker */
    struct position checkpointed; /* likewise, at the last checkpoint */
    bool planned;                 /* to its end */
    bool passive;       /* it prints nothing itself: it is news, or was stacked before a crash */
    bool retired;       /* all stacked, and out of the operator's reach */
    bool ending;        /* its checkpoint says that all of the group is stacked */
    bool announced;     /* JES knows that it reached the observation point */
    unsigned unstacked; /* its sides in the three queues */

    unsigned copies; /* 0 until the formatter has said whether copy groups apply */
    unsigned ordered_copies;
    uint8_t copy_groups[MOST_COPY_GROUPS];
    bool duplex; /* its latest page was */
    unsigned copy_mark;
    struct interval interval;
    GPtrArray *notes;

    GArray *marks; /* of one transmission, by page; the first is at page 0 */
    unsigned marks_transmission;
    uint64_t marks_stride;
    GHashTable *warnings; /* that have been given */
    bool fully_warned;

    bool cut;               /* at a place that may still lie ahead */
    uint32_t verdict;       /* the flags for RELDS */
    struct position resume; /* if cut: where a later selection goes on */
    char *reason;
    struct tally printed; /* stacked in this selection */
};

enum group_stage {
    GROUP_NEW,        /* the device has not heard of it */
    GROUP_TO_RESTORE, /* an earlier process began it */
    GROUP_OPEN,
    GROUP_ENDING, /* a checkpoint on disk says that all of it is stacked */
    GROUP_ENDED,
};

/* As much of an output group as goes to the device in one piece. After an interrupt, the rest
 * is another part, with a token of its own. */
struct group {
    struct fanfold_group shown; /* what the driver sees */
    struct fanfold_pool *pool;
    const char *jes_token;
    _Atomic fsi_dataset_id subject; /* for the driver's messages: the newest data set held */
    uint32_t opener, part;          /* these and JES's token make up the driver's */
    enum group_stage stage;
    GQueue works;
    bool whole;   /* no more data sets will come */
    bool cut;     /* it ends before its end */
    bool flushed; /* since its last page was put */
    bool has_header;
    char *news;

    uint64_t put, stacked; /* pages */
    uint64_t first_body;   /* the sequence number of its first page that is no separator */
    uint64_t skip;         /* pages to come that the device has already */
    bool stacked_front;    /* the last page stacked was the front of a two-sided sheet */

    GBytes *device_state; /* for restore */
    bool was_ending;      /* the checkpoint that it is restored from says so */
    bool foreign;         /* another driver or layout made that checkpoint */
    bool has_checkpoint;  /* of a place within it */
    uint64_t checkpoint_pages;
    int64_t checkpoint_time;
    bool must_checkpoint; /* nothing is planned until the path is stacked and checkpointed */
};

struct side {
    GList link;
    struct work *work;
    struct position at, after;
    bool filler; /* a blank back, to finish a sheet before a jump */
    bool front, back;
};

struct fsa {
    struct fsi *fsi;
    const struct fsi_start *start;
    const char *name;
    const struct fanfold_driver *driver;
    const struct fanfold_formatter *formatter;
    struct inbox inbox;
    struct fanfold_printer printer;
    int64_t now;     /* monotonic, at the start of this turn */
    int64_t wake_at; /* when to take another turn, if nothing happens; or 0 */

    unsigned spacing;
    struct interval interval;
    unsigned npro_seconds;
    unsigned copy_mark;

    bool started; /* between START DEVICE and STOP DEVICE */
    bool halted;
    bool at_end_of_data; /* waiting for the SYNCH that follows FSI_RESPONSE_END_OF_DATA */
    bool draining;       /* take no new group */
    bool emptying;       /* an order waits for the stacker */
    bool may_have_work;
    int64_t fetch_retry_at;
    bool feeding; /* the last turn got on with the pages */
    bool disconnected;
    int64_t order_time; /* when the order in hand was first tried, or 0 */
    bool order_set;     /* the SET that it carries has been obeyed */

    GQueue groups;
    GQueue works; /* that are not retired */
    GQueue planned, buffer, path;
    struct fanfold_page *page; /* of the first planned side, if it has been made */
    struct pager *pager;
    struct draft *draft; /* a checkpoint that waits for the device */
    int64_t checkpoint_retry_at;

    void *device;
    bool device_open;
    uint64_t stacked; /* since the device was opened */
    enum fanfold_condition condition;
    char *condition_reason;
    bool clearing;
    bool cleared;     /* the next status says what is left */
    char *rejection;  /* why the device would not print the pages being cleared */
    bool running_out; /* since the last page was put */
    int64_t last_put;

    char *failure; /* of the device, not yet dealt with */
    unsigned failures;
    int64_t reopen_at;
};

static inline void fsa_wake_by(struct fsa *fsa, int64_t time)
{
    if (fsa->wake_at == 0 || time < fsa->wake_at)
        fsa->wake_at = time;
}

/* True if `time` has come; else the FSA will wake for it. */
static inline bool fsa_is_due(struct fsa *fsa, int64_t time)
{
    if (fsa->now < time)
        fsa_wake_by(fsa, time);
    return fsa->now >= time;
}
