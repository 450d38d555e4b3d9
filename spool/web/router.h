/* Takes a request through the guards to its handler, and turns a failure into an answer. */
#pragma once

#include "spool/web/http/exchange.h"
#include "spool/web/http/site.h"

/* On a worker. It ends the exchange. */
void router_serve(const struct site *site, struct exchange *exchange);
