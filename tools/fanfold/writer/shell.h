/* Runs a command in place of an output or separator routine. */
#pragma once

#include "lib/error.h"

#include <fanfold/writer.h>

/* Runs `command` with sh, and with the facts of `call` in its environment. `input` is a scratch
 * file, or -1 for none. False unless it exits with 0. */
bool shell_run(const char *command, const struct fanfold_writer_call *call, int input, int output,
               GError **error);
