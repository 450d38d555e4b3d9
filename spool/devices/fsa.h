/* The life of a printer's FSA: START, CONNECT, what it sends, STOP and DISCONNECT. */
#pragma once

#include "spool/devices/printer.h"

/* Takes whatever step brings the printer nearer to what the operator wants of it. */
void fsa_advance(struct printer *printer);

void fsa_heard(struct printer *printer, struct message *message);

/* The FSA is gone. `fault` says how it crashed, or is NULL. */
void fsa_lost(struct printer *printer, const char *fault);
