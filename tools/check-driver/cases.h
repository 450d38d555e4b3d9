/* The cases that a driver must pass. */
#pragma once

#include "tools/check-driver/state.h"

struct check_case {
    const char *name;
    /* Gives NULL, or why the case does not apply to this driver. */
    const char *(*run)(struct jes *jes, const struct check_case *self);
    struct fsi_synch synch;
    enum moment crash_at;
};

extern const struct check_case check_cases[];
extern const size_t check_case_count;
