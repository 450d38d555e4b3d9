/* Reading a data set on the spool (spool data set browse), while it is written or printed too.
 *
 * Records are read in this process, from a descriptor that the server passes once it has checked
 * access. So a reader holds up nobody, and a data set that is purged can be read to its end. */
#ifndef FANFOLD_BROWSE_H
#define FANFOLD_BROWSE_H

#include <fanfold/client.h>
#include <fanfold/token.h>
#include <stdint.h>

struct fanfold_browse;

enum fanfold_browse_flags {
    /* Records begin with carriage control of that kind. A data set that has none of the kinds
     * asked for gets a blank, or with MACHINE X'09'. With neither, control is left out. */
    FANFOLD_BROWSE_ASA = 1 << 0,     /* ACBCCASA */
    FANFOLD_BROWSE_MACHINE = 1 << 1, /* ACBCCMCH */
    /* What follows the control is UTF-8, with no table reference character or trailing blanks. */
    FANFOLD_BROWSE_UTF8 = 1 << 2,
};

/* Give `token`, or `dsname`, or `job_id`. */
struct fanfold_browse_request {
    size_t size;
    const struct fanfold_token *token; /* a job's gives all its SYSOUT, joined */
    /* userid.jobname.jobid.Dnnnnnnn.name, with * and ?: the first that matches;
     * userid.jobname.jobid.JCL, or JESJCLIN, JESJCL, JESMSGLG or JESYSMSG, whose parts are joined;
     * or sysname.SYSLOG.SYSTEM. */
    const char *dsname;
    const char *job_id;
    /* With job_id: DDNAME, STEP.DDNAME or a data set's number; the first that matches, with its
     * segments. NULL gives all the job's SYSOUT. */
    const char *ddname;
    unsigned flags; /* enum fanfold_browse_flags */
    /* RECVR: the caller's own name, to read output whose DEST is that user. */
    const char *receiver;
    const char *log_text; /* LOGSTR: for the log, when access is refused or is the receiver's */
};

FANFOLD_API enum fanfold_result fanfold_browse_open(struct fanfold *client,
                                                    const struct fanfold_browse_request *request,
                                                    struct fanfold_browse **browse);
FANFOLD_API void fanfold_browse_close(struct fanfold_browse *browse);

/* How many further data sets the name would have matched. */
FANFOLD_API size_t fanfold_browse_others(const struct fanfold_browse *browse);

enum fanfold_control {
    FANFOLD_CONTROL_NONE = 0,
    FANFOLD_CONTROL_ASA = 1,
    FANFOLD_CONTROL_MACHINE = 2,
};

/* It lasts until the next call on its browse, and may grow at the end. */
struct fanfold_record {
    const void *data; /* with no zero byte after it */
    size_t length;
    enum fanfold_control control_kind; /* what it was spooled with (ACBCCANY) */
    unsigned char control;
    bool skipped;       /* damaged records were passed over before it (DSIN1RSK) */
    size_t undecodable; /* with UTF8: how many bytes became U+FFFD */
    uint64_t number;    /* from 1, through all the data sets that are joined */
    uint64_t mark;      /* RPLRBAR: for FANFOLD_POINT_MARK, in a later browse too */
    int64_t time;       /* about when it was written: microseconds since 1970 */
    /* Where it is from (IAZDSINF). */
    const char *job_id;
    uint64_t dataset_number, dataset_record;
    const struct fanfold_attrs *attrs;
};

/* GET. FANFOLD_END after the last record, and FANFOLD_PENDING at the end of one that is still
 * being written. After FANFOLD_DAMAGED, the next call goes on past the damage. */
FANFOLD_API enum fanfold_result fanfold_browse_get(struct fanfold_browse *browse,
                                                   const struct fanfold_record **record);

/* The current record is the one that GET gave last, or that POINT found. Times are microseconds
 * since 1970. Those marked * stop at the first or last record; the rest give FANFOLD_NOT_FOUND,
 * and GET then fails until a POINT succeeds. */
enum fanfold_point {
    FANFOLD_POINT_MARK = 0,
    FANFOLD_POINT_RECORD = 1,        /* by its number; one past the last is the end */
    FANFOLD_POINT_TIME = 2,          /* * X'FF00': the first at or after the time */
    FANFOLD_POINT_NEXT_TIME = 3,     /*   X'FF01': the same, after the current record */
    FANFOLD_POINT_PREVIOUS_TIME = 4, /*   X'FF02': the last at or before it, before the current */
    FANFOLD_POINT_RELATIVE = 5,      /* * X'FF03': so many records on from the current, or back */
    FANFOLD_POINT_ABSOLUTE = 6,      /* * X'FF04': by its number */
};

/* POINT: makes that record the next that GET gives. */
FANFOLD_API enum fanfold_result fanfold_browse_point(struct fanfold_browse *browse,
                                                     enum fanfold_point how, int64_t value);

/* Asks for the next record, even one that is yet to be written, and returns at once (GET with
 * OPTCD=ASY). The descriptor becomes readable when fanfold_browse_check is worth calling. A POINT
 * drops the request. */
FANFOLD_API enum fanfold_result fanfold_browse_get_async(struct fanfold_browse *browse);
FANFOLD_API int fanfold_browse_fd(const struct fanfold_browse *browse);
/* CHECK: gives what that GET gives. FANFOLD_PENDING, with the request still standing, if
 * `timeout` milliseconds pass first; -1 waits for ever. */
FANFOLD_API enum fanfold_result fanfold_browse_check(struct fanfold_browse *browse, int timeout,
                                                     const struct fanfold_record **record);

/* RPLFDBK: the return code, the component and the error code. */
enum fanfold_feedback {
    FANFOLD_FEEDBACK_OK = 0,
    FANFOLD_FEEDBACK_END_OF_DATA = 0x080204, /* RPLEODER */
    FANFOLD_FEEDBACK_NO_RECORD = 0x080210,   /* RPLNOREC */
    FANFOLD_FEEDBACK_INVALID = 0x080220,     /* RPLINRBA */
    FANFOLD_FEEDBACK_READ_ERROR = 0x0c0204,  /* RPLRDERD */
};

/* The manual's feedback for what a GET, POINT or CHECK returned. */
FANFOLD_API enum fanfold_feedback fanfold_browse_feedback(enum fanfold_result result);

#endif
