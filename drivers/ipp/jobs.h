/* The calls of struct transport that deal with jobs at an IPP printer. */
#pragma once

#include "drivers/ipp/remote.h"

/* With these a struct transport lacks only an `open` that calls remote_new. */
#define IPP_TRANSPORT_CALLS                                                                        \
    .describe = remote_describe, .send = jobs_send, .poll = jobs_poll, .cancel = jobs_cancel,      \
    .rest = remote_rest, .free = remote_free

bool jobs_send(void *link, const struct document *document, struct receipt *receipt,
               struct job_report *report, GError **error);
bool jobs_poll(void *link, struct receipt *receipt, struct job_report *report, GError **error);
bool jobs_cancel(void *link, const struct receipt *receipt, GError **error);
