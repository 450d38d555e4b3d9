/* A transport's line to the feeder, for as long as it is at work. */
#pragma once

#include "drivers/feeder/journal.h"

#include <fanfold/driver.h>

/* How often a transport that waits looks at its watch. */
#define WATCH_MS 200

struct watch;

/* The pages are no longer wanted: wind up. */
bool watch_is_called_off(struct watch *watch);
/* And the time for winding up has run out. */
bool watch_is_overdue(struct watch *watch);

/* Sleeps, but less long if the work is called off meanwhile. */
void watch_pause(struct watch *watch, unsigned ms);

/* `reason` is NULL for FANFOLD_DEVICE_READY. */
void watch_report(struct watch *watch, enum fanfold_condition condition, const char *reason);

/* A line for the log, about the device. */
void watch_note(struct watch *watch, enum fsi_severity severity, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* So many pages of the job under way have reached the printer's paper. */
void watch_progress(struct watch *watch, unsigned pages);

/* Puts the receipt on disk. */
bool watch_record(struct watch *watch, const struct receipt *receipt, GError **error);

/* For a printer that keeps no jobs, around each. Until a clean end is noted, the job counts as torn
 * off, even after a crash. watch_begin_stream says whether the one before it was. */
bool watch_begin_stream(struct watch *watch);
void watch_end_stream(struct watch *watch, bool torn);
