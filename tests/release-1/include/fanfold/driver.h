/* Device-level drivers. The stock FSA fetches the work, formats it, and deals with copies,
 * separators, checkpoints and every operator command. A driver only takes pages.
 *
 *     put_page -> [ buffer ] -> observation point -> [ paper path ] -> stacker
 *
 * The least that a driver has is a formatter and put_page. With no `status`, a page counts as
 * stacked when put_page returns.
 *
 * Callbacks run one at a time on the printer's thread, and should not wait: orders are obeyed
 * between them. Any but open and close may return FANFOLD_PENDING, and is then called again
 * after `wake` or `recheck_ms`, unless an order has made it needless. FANFOLD_BAD_DATA holds the
 * job. Any other failure is the device's: the work goes back to its last checkpoint, and the
 * device is closed and opened again until it works. Give the reason with fanfold_fail. */
#ifndef FANFOLD_DRIVER_H
#define FANFOLD_DRIVER_H

#include <fanfold/format.h>

struct fanfold_group;

/* The printer that a device serves. It lasts until close. Any thread may make its calls. */
struct fanfold_printer {
    const char *name;
    const struct fanfold_attrs *parameters; /* see struct fsi_start */
    /* Asks for a call of `status`, and a retry of whatever is pending. */
    void (*wake)(struct fanfold_printer *printer);
    /* Writes a line in the log, about `group` or, with NULL, the device. */
    void (*message)(struct fanfold_printer *printer, const struct fanfold_group *group,
                    enum fsi_severity severity, const char *text);
};

/* An output group: one job's data sets between a header and a trailer page. It lasts from
 * begin_group or restore until end_group or close. A group's pages are never mixed with
 * another's, but several groups may be in the paper path. */
struct fanfold_group {
    /* Letters, digits and '-'. It is the same when the group begins again after a crash that
     * left no checkpoint, and is otherwise never used twice. */
    const char *token;
    const struct fsi_separator_data *job; /* of its first data set */
    const struct fanfold_attrs *attrs;    /* likewise */
    void *data;                           /* the driver's own */
};

/* Where a page belongs. */
struct fanfold_place {
    struct fanfold_group *group;
    const struct fsi_dataset *dataset;
    uint64_t sequence;         /* counts the group's pages in the device, from 1 */
    uint64_t page;             /* in this pass over the data set, from 1; 0 for a separator */
    unsigned copy;             /* from 1 */
    bool opens_dataset;        /* the first page of a copy, or the first since the group began */
    unsigned checkpoint_pages; /* between checkpoints; 0 if they go by time, or are not taken */
};

enum fanfold_condition {
    FANFOLD_DEVICE_READY = 0,
    FANFOLD_DEVICE_INTERVENTION = 1, /* out of paper, door open: nothing is lost */
    FANFOLD_DEVICE_NOT_RESPONDING = 2,
    FANFOLD_DEVICE_JAMMED = 3, /* the paper path is lost: `clear` follows, then a reprint */
};

/* Zeroed before each call. The counts are of pages put since open, less those cleared. */
struct fanfold_device_status {
    uint64_t observed; /* have reached the observation point; taken as at least `stacked` */
    uint64_t stacked;  /* are safe: a power cut would not lose them */
    enum fanfold_condition condition;
    const char *reason;  /* unless READY; it must last until the next callback */
    unsigned recheck_ms; /* call again this soon; with 0, only after `wake` or other work */
};

enum fanfold_group_end {
    FANFOLD_GROUP_COMPLETE = 0,
    FANFOLD_GROUP_CUT_SHORT = 1, /* cancelled, interrupted, restarted or held */
};

#define FANFOLD_MOST_DEVICE_STATE 8192

/* Set `size` to sizeof(struct fanfold_driver). Only `formatter` and `put_page` are required. */
struct fanfold_driver {
    size_t size;
    const struct fanfold_formatter *(*formatter)(void);
    unsigned setup; /* what an operator can mount: enum fsi_setup_flags */

    enum fanfold_result (*open)(struct fanfold_printer *printer, void **device);
    /* Groups that have not ended are left as after a crash, to be restored later. */
    void (*close)(void *device);

    /* Just before the group's first page. `*pages` is 0. A device that finds it already has pages
     * of this token says how many, and is not sent them again. They count in `status` as if they
     * had just been put. Such a device needs `restore`. */
    enum fanfold_result (*begin_group)(void *device, struct fanfold_group *group, uint64_t *pages);

    /* The page lasts until the call returns, or for as long as you hold its pool. */
    enum fanfold_result (*put_page)(void *device, const struct fanfold_page *page,
                                    const struct fanfold_place *place);

    /* No page follows for now, as at the end of a group: start what is buffered on its way. */
    enum fanfold_result (*flush)(void *device);
    /* The same, and go on until the paper path is empty (NPRO). `status` tells when it is. */
    enum fanfold_result (*run_out)(void *device);
    /* Drops every page that has not reached the observation point, and after a jam every page
     * that is not stacked. The counts of the next `status` say what is left. */
    enum fanfold_result (*clear)(void *device);

    /* FANFOLD_BAD_DATA holds the job of the first page that is not stacked, after `clear`. */
    enum fanfold_result (*status)(void *device, struct fanfold_device_status *status);

    /* For a checkpoint at the group's first `pages` pages, all stacked: writes what `restore`
     * will need, at most FANFOLD_MOST_DEVICE_STATE bytes. A driver with no `status` makes its
     * pages safe here. While it is pending, pages go on being put. A printer that takes no
     * checkpoints calls it only after a move and at the end of a group. */
    enum fanfold_result (*save)(void *device, struct fanfold_group *group, uint64_t pages,
                                void *state, size_t *size);
    /* In place of begin_group, when a group goes on from a checkpoint. `*pages` is what `save`
     * was given. The device drops what it has beyond that, or raises `*pages` as begin_group
     * may. FANFOLD_NOT_FOUND if the group is gone, as it is once end_group has done its work.
     * Without `restore`, begin_group is called again, and the pages since the checkpoint repeat. */
    enum fanfold_result (*restore)(void *device, struct fanfold_group *group, const void *state,
                                   size_t size, uint64_t *pages);

    /* All the group's pages are stacked, a checkpoint on disk says so, and no more will come:
     * hand the output over. Groups end in the order in which they began. */
    enum fanfold_result (*end_group)(void *device, struct fanfold_group *group,
                                     enum fanfold_group_end end);

    /* The paper path is empty, and the operator is about to be asked for this set-up. */
    enum fanfold_result (*mount)(void *device, const struct fsi_intervention *setup);
    /* A key of the device's panel (see struct fsi_set). FANFOLD_INVALID if it has no such key. */
    enum fanfold_result (*control)(void *device, const char *key);
};

#endif
