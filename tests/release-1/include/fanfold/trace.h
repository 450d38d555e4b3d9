/* The FSI trace: each call between the server and a driver, and its return. For operators. */
#ifndef FANFOLD_TRACE_H
#define FANFOLD_TRACE_H

#include <fanfold/client.h>
#include <stdint.h>

struct fanfold_trace;

/* It may grow at the end. */
struct fanfold_trace_entry {
    int64_t time;         /* microseconds since 1970 */
    const char *device;   /* the printer, or the FSS for its own calls */
    const char *function; /* "GETDS", "ORDER"... */
    uint64_t sequence;    /* counts the entries of its FSS */
    const char *text;     /* whether it is the call or the return, and the fields */
    uint64_t missed;      /* entries dropped before this one, because the reader was slow */
};

/* Turns the trace on until it is closed. `printers` ("PRT1,PRT2") and `functions` ("GETDS,RELDS")
 * may each be NULL for all. */
FANFOLD_API enum fanfold_result fanfold_trace_open(struct fanfold *client, const char *printers,
                                                   const char *functions,
                                                   struct fanfold_trace **trace);

/* The entry lasts until the next call. FANFOLD_PENDING if none comes within `timeout`
 * milliseconds; -1 waits for ever. */
FANFOLD_API enum fanfold_result fanfold_trace_next(struct fanfold_trace *trace, int timeout,
                                                   const struct fanfold_trace_entry **entry);

/* For poll: it is readable when there is an entry. */
FANFOLD_API int fanfold_trace_fd(const struct fanfold_trace *trace);

FANFOLD_API void fanfold_trace_close(struct fanfold_trace *trace);

#endif
