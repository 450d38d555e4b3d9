/* The printers and FSSs that there are, and which printer runs in which FSS. */
#pragma once

#include "spool/devices/printer.h"

#define PRINTERS_FOLDER "printers"

/* A printer that is not in the list yet. It waits for the plugin and the disk. */
struct printer *roster_make_printer(struct devices *devices, const struct statement *statement,
                                    GError **error);
/* Puts it in the list, and starts it unless it has START=NO. */
void roster_add_printer(struct devices *devices, struct printer *printer);

bool roster_define_fss(struct devices *devices, const struct statement *statement, GError **error);

/* Takes the next step with every printer and FSS. `reasons` are of enum wake_reason. */
void roster_advance(struct devices *devices, unsigned reasons);
