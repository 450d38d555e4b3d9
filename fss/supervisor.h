/* The FSS proper: it starts FSAs and passes the server's messages to them. */
#pragma once

#include "lib/link.h"

/* Returns after STOP FSS. If the server goes first, the process ends here. */
void supervisor_run(struct link *link);
