/* The programs that are built in. Each sets the step's return code, or abends it. */
#pragma once

#include "spool/jcl/run/running.h"

#define UTILITY_FAILED 12

void run_iebgener(struct run *run);
void run_iebedit(struct run *run);

/* ---- What they share ---- */

/* Prints a message to SYSPRINT, tells the submitter, and sets the return code. Returns false. */
bool utility_refuse(struct run *run, int code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Prints the heading, checks that there are SYSUT1 and SYSUT2, and reads SYSIN. Each statement is
 * its verb, a blank, and its operands joined from all its cards. NULL if the step is over. */
GPtrArray *utility_begin(struct run *run, const char *heading);
