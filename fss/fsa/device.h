/* Calls of the driver, and what becomes of their failures. */
#pragma once

#include "fss/fsa/state.h"

/* Calls `callback(device, ...)`. One that the driver lacks succeeds. */
#define DEVICE_CALL(fsa, callback, ...)                                                            \
    ((fsa)->driver->callback ? WATCHED(&(fsa)->inbox, #callback,                                   \
                                       (fsa)->driver->callback((fsa)->device, ##__VA_ARGS__))      \
                             : FANFOLD_OK)

void device_init(struct fsa *fsa);

/* The reason for a failure is fanfold_error_message. */
bool device_open(struct fsa *fsa);
void device_close(struct fsa *fsa);

/* True for FANFOLD_OK. Any result but that and FANFOLD_PENDING becomes fsa->failure. */
bool device_did(struct fsa *fsa, enum fanfold_result result);

/* Tells JES if it has changed. */
void device_set_condition(struct fsa *fsa, enum fanfold_condition condition, const char *reason);
