/* Pass-through: a job's records go to the printer with their control bytes. */
#pragma once

#include <fanfold/format.h>

/* fanfold_format_auto, unless the printer has PASSTHROUGH=YES. */
const struct fanfold_formatter *passthrough_formatter(void);
