/* Receives one file of an LPD job, however its sender counts and ends it. */
#pragma once

#include "spool/net/lpd-peer.h"

typedef bool lpd_file_sink(void *context, const void *data, size_t size, GError **error);

/* Whether the count is a number that senders give when they do not know the size. */
bool lpd_count_is_open(uint64_t count);

/* After the header has been acknowledged. An empty file never reaches the sink. */
bool lpd_file_receive(struct lpd_peer *peer, uint64_t count, lpd_file_sink *sink, void *context,
                      GError **error);
