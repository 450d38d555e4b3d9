/* Printers and FSSs that are added, changed or shown while the server runs. These calls wait, so
 * they are not for the main loop. */
#pragma once

#include "spool/config.h"
#include "spool/devices/devices.h"

bool define_add_printer(struct devices *devices, const struct statement *statement, GError **error);
bool define_add_fss(struct devices *devices, const struct statement *statement, GError **error);
bool define_change_printer(struct devices *devices, const char *printer,
                           const struct statement *changes, GError **error);

/* While the server starts: a statement of the configuration, which may be another part's; and
 * after the last, what $T and $ADD did before a crash. */
bool define_statement(struct devices *devices, const struct statement *statement, GError **error);
bool define_amend(struct devices *devices, GError **error);

/* "PRT1", "PRT2"..., in order. */
GStrv define_printer_names(struct devices *devices);
/* Adds "KEY=value" for each of its settings. */
void define_describe_printer(struct devices *devices, const char *printer, GPtrArray *items);
/* The keyword that JES2's short form stands for. */
const char *define_keyword(const char *keyword);

/* An array of arrays of texts: for each FSS its name, and then "KEY=value"... */
GPtrArray *define_describe_subsystems(struct devices *devices);
