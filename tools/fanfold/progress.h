/* A progress bar on standard error, if that is a terminal and the work has gone on for a while. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool progress_is_shown(void);

/* `total` is 0 if it is not known. */
void progress_show(const char *label, uint64_t done, uint64_t total, const char *unit);
void progress_clear(void);
