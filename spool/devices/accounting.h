/* Type 6 records: one for each data set that a printer gives back with something printed. */
#pragma once

#include "spool/devices/printer.h"

/* What its checkpoints show to have been printed, for an FSA that can no longer say. */
struct fsi_release accounting_estimate(const struct holding *holding);

/* Inside a transaction: at a checkpoint, the record that is to stand if the server is killed; and
 * at the release, the real one in its place. */
void accounting_draft(const struct printer *printer, const struct holding *holding);
void accounting_write(const struct printer *printer, const struct holding *holding);

/* While the server starts: the drafts that are left become records. */
void accounting_recover(struct spool *spool);
