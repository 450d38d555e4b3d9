/* Hearing what happens on the spool (ENF 58, 70 and 78), and the live log. */
#ifndef FANFOLD_EVENTS_H
#define FANFOLD_EVENTS_H

#include <fanfold/client.h>
#include <fanfold/token.h>
#include <stdint.h>

struct fanfold_listener;

/* Values are only ever added: pass over those that you do not know. */
enum fanfold_event_kind {
    FANFOLD_EVENT_MISSED = 0,  /* the listener was too slow, and `missed` events were dropped */
    FANFOLD_EVENT_LOG = 1,     /* `text` is a line of the log */
    FANFOLD_EVENT_PRINTER = 2, /* its state is now `text` */

    /* The token is the job's. */
    FANFOLD_EVENT_JOB_CREATED = 10,
    FANFOLD_EVENT_JOB_CHANGED = 11, /* ENF58_Q_JOB_CHANGE */
    FANFOLD_EVENT_JOB_ENDED = 12,   /* `text` is its return code, if it has one */
    FANFOLD_EVENT_JOB_PURGED = 13,
    FANFOLD_EVENT_JOB_NOTIFY = 14, /* ENF 78: `text` is its SYS_JOB_NOTIFY */

    /* The token is the data set's. */
    FANFOLD_EVENT_QUEUED = 20,
    FANFOLD_EVENT_CHANGED = 21,            /* its attributes or hold; its token never changes */
    FANFOLD_EVENT_SELECTED = 22,           /* ENF58_Q_SELECT */
    FANFOLD_EVENT_CHECKPOINT = 23,         /* ENF58_Q_CHECKPOINT */
    FANFOLD_EVENT_PROCESSED = 24,          /* ENF58_Q_DESELECT_PROCESSED */
    FANFOLD_EVENT_NOT_PROCESSED = 25,      /* ENF58_Q_DESELECT_NOT_PROCESSED */
    FANFOLD_EVENT_NOT_PROCESSED_HELD = 26, /* ENF58_Q_DESELECT_NOT_PROCESSED_HELD */
    FANFOLD_EVENT_ERROR = 27,              /* ENF58_Q_DESELECT_ERROR: held, for the reason `text` */
    FANFOLD_EVENT_END_OF_DATA_OK = 28,     /* ENF58_Q_EOD_OK */
    FANFOLD_EVENT_END_OF_DATA_ERROR = 29,  /* ENF58_Q_EOD_ERROR */
    FANFOLD_EVENT_PURGED = 30,             /* ENF58_Q_PURGE */
};

enum fanfold_severity {
    FANFOLD_SEVERITY_INFO = 0,
    FANFOLD_SEVERITY_WARNING = 1,
    FANFOLD_SEVERITY_ERROR = 2,
};

/* It may grow at the end. What does not apply is 0 or NULL. */
struct fanfold_event {
    enum fanfold_event_kind kind;
    const char *name; /* the kind in lower case: "job_ended" */
    int64_t time;     /* microseconds since 1970 */
    const char *job_id, *job_name, *owner;
    const char *printer; /* or the program that selected it */
    const char *text;
    enum fanfold_severity severity; /* of a line of the log */
    uint64_t copy, page, record;    /* of a CHECKPOINT */
    uint64_t missed;
    const struct fanfold_token *token;
    const char *correlator, *retcode; /* of JOB_NOTIFY */
};

enum fanfold_listen_flags {
    FANFOLD_LISTEN_OUTPUT = 1 << 0,
    FANFOLD_LISTEN_JOBS = 1 << 1,
    FANFOLD_LISTEN_PRINTERS = 1 << 2,
    FANFOLD_LISTEN_LOG = 1 << 3,
};

/* Hears every event from the moment it returns: an operator about all jobs, others about their
 * own. `flags` has one or more of enum fanfold_listen_flags. */
FANFOLD_API enum fanfold_result fanfold_listener_open(struct fanfold *client, unsigned flags,
                                                      struct fanfold_listener **listener);

/* The event lasts until the next call. FANFOLD_PENDING if none comes within `timeout`
 * milliseconds; -1 waits for ever. */
FANFOLD_API enum fanfold_result fanfold_listener_next(struct fanfold_listener *listener,
                                                      int timeout,
                                                      const struct fanfold_event **event);

/* For poll: it is readable when there is an event. */
FANFOLD_API int fanfold_listener_fd(const struct fanfold_listener *listener);

FANFOLD_API void fanfold_listener_close(struct fanfold_listener *listener);

#endif
