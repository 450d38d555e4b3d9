/* What an FSA has done with its work, written to the catalogue in the order that it happened:
 * CHKPT, RELDS and the end of each selection. A write that fails is tried again. */
#pragma once

#include "spool/devices/printer.h"

/* A group that has crashed its driver this often has one try left. */
#define LAST_CHANCE_CRASHES 2

void ledger_checkpoint(struct printer *printer, const struct message *request);
void ledger_release(struct printer *printer, const struct message *request);

/* Decides how the selection will end, unless something graver is decided already. */
void ledger_close(struct selection *selection, enum selection_end end, const char *reason);

/* The FSA is gone. `fault` says how it crashed, or is NULL. */
void ledger_take_back(struct printer *printer, const char *fault);

/* Writes what is due. False if some of it has to wait. */
bool ledger_settle(struct printer *printer);

/* A stored checkpoint, living in `pool`; NULL if there is none or it cannot be read. */
const struct fsi_checkpoint *ledger_read_checkpoint(GBytes *stored, struct fanfold_pool *pool);
struct progress ledger_progress(const struct fsi_checkpoint *checkpoint);

void selection_free(struct selection *selection);
