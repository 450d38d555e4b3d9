/* Counts what changes, so that an open console can wait for news in place of asking again. */
#pragma once

#include "spool/events.h"

enum beat {
    BEAT_PRINTERS,
    BEAT_QUEUE,
    BEAT_TEXT, /* some data set has more records */
    BEAT_COUNT
};

struct pulse *pulse_new(struct events *events);

/* Waits, for `patience` microseconds at most, until the counts no longer add up to `seen`. Gives
 * them, and their sum. */
int64_t pulse_wait(struct pulse *pulse, int64_t seen, int64_t patience, int64_t counts[BEAT_COUNT]);
