/* Runs a program of the library folder as a step. */
#pragma once

#include "spool/jcl/run/running.h"

/* Sets the step's return code, or abends it. */
void run_program(struct run *run);
