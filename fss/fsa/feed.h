/* Feeds the device: decides which page is next, makes it and puts it. */
#pragma once

#include "fss/fsa/state.h"

enum feed_outcome {
    FEED_MOVED,   /* call again */
    FEED_BLOCKED, /* a page is ready, and the device will not take it yet */
    FEED_IDLE,    /* no page follows for now */
};

/* One step: at most one page. */
enum feed_outcome feed_step(struct fsa *fsa);

/* Whether it is passing over pages that the device has already. Orders wait for that. */
bool feed_is_skipping(const struct fsa *fsa);
