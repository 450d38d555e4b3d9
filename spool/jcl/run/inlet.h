/* Reads the records of a DD and its concatenation: in-stream data, with its symbols, and files. */
#pragma once

#include "lib/input/input.h"
#include "spool/jcl/run/running.h"

enum inlet_flags {
    INLET_TEXT = 1 << 0,  /* as UTF-8, unless it is AFP or PDF; otherwise perhaps as it is kept */
    INLET_AGAIN = 1 << 1, /* its substitutions have been logged already */
};

/* The sink's `begin`, if it has one, comes even if there is no record, and may come again with
 * corrections. A NULL DD has no records. */
bool inlet_read(struct run *run, const struct dd *dd, unsigned flags, const struct input_sink *sink,
                void *context, GError **error);
