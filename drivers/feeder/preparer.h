/* The thread that makes the batches' documents, ahead of the printer. */
#pragma once

#include "drivers/feeder/hopper.h"

/* It ends when the hopper's wish is to close. */
GThread *preparer_start(struct hopper *hopper);
