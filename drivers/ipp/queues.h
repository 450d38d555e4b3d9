/* Lists the queues of the CUPS server that its own tools would use. */
#pragma once

#include "drivers/feeder/discovery.h"

#include <cups/cups.h>

/* Gives `found` each queue for which `uri_of` makes a URI. A server that is down has none. */
void queues_discover(char *(*uri_of)(const cups_dest_t *queue), discovery_found found,
                     void *context);
