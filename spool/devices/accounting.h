/* Type 6 records: one for each data set that a printer gives back with something printed. */
#pragma once

#include "spool/devices/printer.h"

/* Inside a transaction. */
void accounting_write(const struct printer *printer, const struct holding *holding);
