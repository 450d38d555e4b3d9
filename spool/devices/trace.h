/* The FSI trace: entries from each FSS, passed on to whoever is watching. From any thread. */
#pragma once

#include "lib/wire.h"

struct tracer;
typedef struct trace_watch TraceWatch;

/* `changed` is called when what is wanted may have changed. */
struct tracer *tracer_new(void (*changed)(void *context), void *context);

/* A list such as "GETDS,RELDS" as a mask of fsi_wire_trace_bit. NULL is all. */
bool trace_parse_functions(const char *list, uint32_t *functions, GError **error);

/* The functions that watchers want of this printer. */
uint32_t tracer_wanted(struct tracer *tracer, const char *printer);

/* `entry` is the FSS's "trace" message. `device` is the printer, or for the FSS's own calls the
 * FSS. It never waits: a watcher that falls behind misses entries. */
void tracer_publish(struct tracer *tracer, const char *device, const struct message *entry);

/* It takes `printers`; with NULL it watches all. */
struct trace_watch *trace_watch_new(struct tracer *tracer, GStrv printers, uint32_t functions,
                                    GError **error);
void trace_watch_free(struct trace_watch *watch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TraceWatch, trace_watch_free)

/* It can be read when there are rows. */
int trace_watch_fd(const struct trace_watch *watch);
/* The next "row" (device, function, sequence, time, text, missed), or NULL. */
struct message *trace_watch_next(struct trace_watch *watch);
